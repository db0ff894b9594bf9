"""Public recordings from seven laboratories, against an independent script and their own labelled events."""

from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy_gait import EXPECTED_MEANS, LABELLED, angle_errors_deg, strike_offsets_s
from stancekit.api.walking import gait
from tests.support.data import real_data
from tests.support.markers import codes

TREADMILLS = ("fukuchi", "gaitalytics", "opensim/subject01")


@cache
def analysed(name, **options):
    return gait(real_data(f"walking/{name}"), **options)


@pytest.mark.parametrize(("name", "mean"), EXPECTED_MEANS.items())
def test_mean_index(name, mean):
    result = analysed(name)
    measures = result.measures
    assert measures["dn_mean"] == pytest.approx(mean, abs=0.05)
    assert result.settings["surface"] == ("treadmill" if name.startswith(TREADMILLS) else "overground")
    assert not codes(result) & {
        "mirrored",
        "swapped_sides",
        "tilted",
        "unit_inferred",
        "events_mismatch",
        "uneven_markers",
    }
    # One comes from the pelvis and the belt, the other from the heels.
    assert measures["stride_length_m"] == pytest.approx(2 * measures["step_length_m"], rel=0.05)


@pytest.mark.parametrize(
    ("name", "lowest", "highest"),
    [
        ("biomechzoo/HC002D06.c3d", -0.12, 0.19),
        ("biomechzoo/HC040A14.c3d", -0.10, 0.31),
        ("gaitalytics/treadmill_events.c3d", -0.18, 0.12),
        ("maartenskliniek/exampleOverground.c3d", -0.33, 0.32),
    ],
)
def test_lowest_and_highest_index(name, lowest, highest):
    measures = analysed(name).measures
    assert (measures["dn_min"], measures["dn_max"]) == pytest.approx((lowest, highest), abs=0.05)


@pytest.mark.parametrize(("name", "code"), [("HC002D25", "turn"), ("HC002D02", "static")])
def test_a_turn_and_a_static_trial_give_no_index(name, code):
    result = analysed(f"biomechzoo/{name}.c3d")
    assert code in codes(result)
    assert (result.measures["dn_mean"], result.trust) == (None, "unreliable")


def test_a_mirrored_trial_is_set_right():
    result = analysed("bmclab/walk1.trc")
    assert "mirrored" in codes(result)
    assert result.measures["dn_mean"] > 0


def test_the_files_own_model_and_size():
    pelvis, model = analysed("biomechzoo/HC002D06.c3d"), analysed("biomechzoo/HC002D06.c3d", com="model")
    assert model.measures["dn_mean"] > pelvis.measures["dn_mean"] + 0.1
    assert (model.settings["com_markers"], model.settings["height_m"]) == ("CentreOfMass", 1.45)


def test_zeni_finds_the_labelled_heel_strikes():
    offsets_s = np.concatenate([strike_offsets_s(real_data(f"walking/{name}")) for name in LABELLED])
    assert len(offsets_s) > 150
    assert np.mean(np.abs(offsets_s) <= 0.1) >= 0.95
    assert -0.055 < np.median(offsets_s) < -0.015


@pytest.mark.parametrize("name", ["biomechzoo/HC002D06.c3d", "gaitalytics/treadmill_events.c3d"])
def test_angles_from_markers_follow_plug_in_gaits(name):
    assert angle_errors_deg(real_data(f"walking/{name}")).max() < 4
