"""The laboratory's axes, units and direction of travel change nothing."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from stancekit.api.walking import gait
from stancekit.files.markers import read_markers
from stancekit.model.errors import InputError
from stancekit.model.targets import make_targets
from tests.support.data import real_data
from tests.support.markers import assert_same_measures, codes, moved, other_side, relabelled
from tests.support.walker import simulate_walk

AXIS_TURNS = Rotation.create_group("O")
laboratories = st.builds(
    lambda axes, yaw: AXIS_TURNS[axes] * Rotation.from_euler("z", yaw), st.integers(0, 23), st.floats(-np.pi, np.pi)
)


def uneven_walk(seed=0, treadmill=False):
    targets = make_targets(speed_m_s=1, duration_s=8, seed=seed)
    return simulate_walk(duration_s=8, speed_m_s=1, targets=targets, treadmill=treadmill, noise_m=5e-4, seed=seed)


@given(laboratories, st.sampled_from([1, 100, 1000]), st.integers(0, 99), st.booleans(), st.floats(-20, 20))
def test_axes_units_origin_and_direction(turn, per_metre, seed, treadmill, shift_m):
    walk = uneven_walk(seed, treadmill)
    elsewhere = replace(moved(walk, lambda track: (turn.apply(track) + shift_m) * per_metre), unit=None)
    assert_same_measures(gait(elsewhere, events="zeni"), gait(walk, events="zeni"))


@pytest.mark.parametrize("name", ["biomechzoo/HC040A14.c3d", "gaitalytics/treadmill_events.c3d"])
def test_real_walks_in_other_laboratories(name):
    walk = read_markers(real_data(f"walking/{name}"))
    expected = gait(walk)

    @given(laboratories)
    def check(turn):
        assert_same_measures(gait(moved(walk, lambda track: track @ turn.as_matrix().T)), expected)

    check()


def test_walking_there_and_back_in_one_trial():
    there = replace(simulate_walk(duration_s=6, lead_m=0.03), events=())
    both = moved(there, lambda track: np.vstack([track, np.full((50, 3), np.nan), track * [-1, -1, 1]]))
    one, two = gait(there).measures, gait(both).measures
    assert two["cycles"] == 2 * one["cycles"]
    for name in ("dn_mean", "speed_m_s", "step_width_m", "com_length_ap_ml_v_pct_height", "mos_ml_mm"):
        assert two[name] == pytest.approx(one[name])


@pytest.mark.parametrize("rate_hz", [30, 60, 250])
def test_the_frame_rate_hardly_matters(rate_hz):
    measures, expected = (gait(simulate_walk(rate_hz=rate), events="zeni").measures for rate in (rate_hz, 100))
    assert measures["dn_mean"] == pytest.approx(expected["dn_mean"], abs=0.005)
    assert measures["stance_pct"] == pytest.approx(expected["stance_pct"], abs=0.5)


def test_a_tilted_laboratory_is_noticed_and_can_be_set_right():
    walk = uneven_walk()
    slight, steep = (Rotation.from_euler("y", degrees, degrees=True) for degrees in (6, 40))
    assert "tilted" in codes(gait(moved(walk, slight.apply)))
    assert "tilted" in codes(gait(moved(walk, Rotation.from_euler("x", 9, degrees=True).apply)))
    with pytest.raises(InputError, match=r"4\d° from the nearest axis.*--up"):
        gait(moved(walk, steep.apply))
    assert_same_measures(gait(moved(walk, steep.apply), up=steep.apply([0, 0, 1])), gait(walk))


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_a_mirrored_axis_is_found_and_undone(axis):
    walk = uneven_walk()
    result = gait(moved(walk, lambda track: track * np.where(np.arange(3) == axis, -1, 1)))
    assert codes(result) == {"mirrored"}
    assert_same_measures(result, gait(walk))


def test_all_sides_swapped_keeps_the_sign_of_the_index():
    walk = uneven_walk()
    result, expected = gait(relabelled(walk, other_side), events="zeni"), gait(walk, events="zeni").measures
    assert codes(result) == {"mirrored"}
    assert result.measures["dn_mean"] == pytest.approx(expected["dn_mean"])
    assert result.measures["dn_strike_left"] == pytest.approx(expected["dn_strike_right"])


@pytest.mark.parametrize("parts", [("HEE",), ("TOE",), ("HEE", "TOE"), ("ASI",), ("ASI", "PSI"), ("KNE",)])
def test_swapped_pairs_are_put_back(parts):
    walk = uneven_walk()
    result = gait(relabelled(walk, lambda label: other_side(label) if label[1:] in parts else label))
    assert codes(result) == {"swapped_sides"}
    assert_same_measures(result, gait(walk))


def test_a_wrongly_stated_unit_is_overruled_with_a_warning():
    walk = uneven_walk()
    result = gait(moved(walk, lambda track: track * 1000))
    assert (codes(result), result.trust, result.settings["unit"]) == ({"unit_inferred"}, "caution", "mm")
    inches = moved(walk, lambda track: track / 0.0254)
    assert_same_measures(gait(inches, unit="in"), gait(walk))
    with pytest.raises(InputError, match=r"read in mm, the pelvis is .* --unit"):
        gait(walk, unit="mm")
