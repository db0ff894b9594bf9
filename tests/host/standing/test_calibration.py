import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from stancekit import InputError, run_study
from stancekit.model.directions import parse_direction
from stancekit.sim.sensor import mount
from tests.support.cohorts import write_manifest
from tests.support.trials import assess, codes, finding, no_gyro, pulse, worn_pair, write_pair

PAIR = worn_pair(hip_share=0.02, rate_hz=100)
UNTOLD = {"sacrum_forward": None, "tibia_forward": None}


def leaning(lean_deg, sideways_deg=0):
    """The pair with a slow rigid lean added; its inertia is too small to matter."""
    time_s = PAIR[0].time_s
    rotation = np.radians(np.column_stack([sideways_deg + 0 * time_s, lean_deg, 0 * time_s]))
    rates = np.gradient(rotation, time_s, axis=0)
    undo = Rotation.from_rotvec(rotation).inv()
    return [replace(each, acc_m_s2=undo.apply(each.acc_m_s2), gyr_rad_s=each.gyr_rad_s + rates) for each in PAIR]


def lean(at_s, degrees=5):
    return degrees * pulse(PAIR[0].time_s, at_s, 1.0)


@given(st.floats(-180, 180), st.floats(-180, 180), st.floats(-90, 90))
def test_a_lean_finds_any_heading(sacrum_deg, tibia_deg, pitch_deg):
    sacrum, tibia = leaning(lean(4))
    pair = mount(sacrum, heading_deg=sacrum_deg), mount(tibia, heading_deg=tibia_deg, pitch_deg=pitch_deg)
    result, expected = assess(*pair, lean_s=(0, 8), **UNTOLD), assess(*PAIR, start_s=8)
    assert result.settings["start_s"] == 8
    assert codes(result) - codes(expected) == {"lean_calibration"}
    for name in ("strategy_index", "msc_low", "acc_rms_ap_m_s2", "cop_rdist_ap_mm", "cop_mvelo_mm_s"):
        assert result.measures[name] == pytest.approx(expected.measures[name], rel=0.03), name
    found = parse_direction(result.settings["sacrum_forward"], "")
    true = np.array([np.cos(np.radians(sacrum_deg)), -np.sin(np.radians(sacrum_deg)), 0])
    assert np.degrees(np.arccos(found @ true)) < 3


def test_the_reported_direction_serves_other_trials():
    pair = [mount(each, heading_deg=-30) for each in leaning(lean(4))]
    result = assess(*pair, lean_s=(0, 8))
    assert "° right of straight ahead" in finding(result, "lean_calibration").observation
    again = assess(*pair, start_s=8, **{key: result.settings[key] for key in UNTOLD})
    assert again.measures["cop_rdist_ap_mm"] == pytest.approx(result.measures["cop_rdist_ap_mm"], rel=1e-3)


def test_a_lean_at_the_end_is_left_out_of_the_trial():
    assert assess(*leaning(lean(56)), lean_s=(52, 60), **UNTOLD).settings["end_s"] == 52


def test_doubtful_leans():
    assert "lean_disagrees" in codes(assess(*leaning(lean(4, -5)), lean_s=(0, 8)))
    assert "lean_unfinished" in codes(assess(*leaning(lean(4)), lean_s=(0, 4)))


@pytest.mark.parametrize(
    ("pair", "lean_s", "message"),
    [
        (PAIR, (0, 8), "tilts only"),
        (leaning(lean(3), lean(7)), (0, 10), "more than one direction"),
        (PAIR, (70, 80), "too few samples"),
        (PAIR, (3, 4), "at least 2 s"),
    ],
)
def test_unusable_leans(pair, lean_s, message):
    with pytest.raises(InputError, match=message):
        assess(*pair, lean_s=lean_s)


def test_a_bow_from_the_hips_is_no_calibration():
    result = assess(leaning(lean(4, 15))[0], leaning(lean(4, -3))[1], lean_s=(0, 8), **UNTOLD)
    assert "lean_not_rigid" in codes(result, "error")


def bowing(shin_deg):
    """A bow of 50° from the hips, in which the shin tilts forward or backward."""
    return leaning(lean(4, 50))[0], leaning(lean(4, shin_deg))[1]


def walking():
    """Four steps from the second 1: the hips are carried 2 m, and the shin swings fast and comes back slowly."""
    time_s = PAIR[0].time_s
    push = np.outer(1.6 * (pulse(time_s, 2, 0.25) - pulse(time_s, 4, 0.25)), [1, 0, 0])
    push[:, 2] = sum(2 * pulse(time_s, at_s, 0.06) for at_s in (2.6, 3.1, 3.6, 4.1))
    swing_deg = sum(25 * (pulse(time_s, at_s, 0.12) - pulse(time_s, at_s + 0.25, 0.15)) for at_s in (2, 3.2))
    return replace(PAIR[0], acc_m_s2=PAIR[0].acc_m_s2 + push), leaning(swing_deg)[1]


@pytest.mark.parametrize(("pair", "option"), [(bowing(-4), "bow_s"), (bowing(12), "bow_s"), (walking(), "steps_s")])
@given(st.floats(-180, 180), st.floats(-180, 180), st.booleans())
def test_a_bow_or_steps_find_any_heading_and_swapped_sensors(pair, option, sacrum_deg, tibia_deg, is_swapped):
    worn = mount(pair[0], heading_deg=sacrum_deg, pitch_deg=20), mount(pair[1], heading_deg=tibia_deg, roll_deg=90)
    result = assess(*worn[:: -1 if is_swapped else 1], **{option: (0, 9)}, **UNTOLD, end_s=30)
    expected = assess(*PAIR, start_s=9, end_s=30)
    assert codes(result) - codes(expected) == {"lean_calibration", *["sensors_swapped"] * is_swapped}
    for name in ("strategy_index", "acc_rms_ap_m_s2", "cop_rdist_ap_mm", "cop_mvelo_mm_s"):
        assert result.measures[name] == pytest.approx(expected.measures[name], rel=0.05, abs=0.002), name
    assert np.corrcoef(result.signals["cop_ap_mm"], expected.signals["cop_ap_mm"])[0, 1] > 0.99


def test_without_gyroscopes_a_bow_needs_the_shins_rough_axis():
    pair = [no_gyro(each) for each in bowing(-4)]
    with pytest.raises(InputError, match=r"either [+-]x or [+-]x.*--tibia-forward"):
        assess(*pair, bow_s=(0, 9), **UNTOLD)
    result = assess(pair[0], mount(pair[1], heading_deg=30), bow_s=(0, 9), sacrum_forward=None)
    assert parse_direction(result.settings["tibia_forward"], "") == pytest.approx([0.866, -0.5, 0], abs=0.05)


@pytest.mark.parametrize(
    ("pair", "options", "message"),
    [
        (PAIR, {"steps_s": (0, 8)}, "no step shows"),
        (PAIR, {"bow_s": (0, 8)}, "tilts only"),
        (bowing(0), {"bow_s": (0, 8)}, "does not rock"),
        ((PAIR[0], walking()[1]), {"steps_s": (0, 8)}, "3 or more steps"),
        (bowing(-4), {"bow_s": (4, 12)}, "start and end with the person upright"),
        (walking(), {"steps_s": (1.7, 8)}, "already moves"),
        ([no_gyro(each) for each in walking()], {"steps_s": (0, 8)}, "needs the gyroscope"),
        (walking(), {"steps_s": (0, 8), "lean_s": (0, 8)}, "only one"),
    ],
)
def test_unusable_bows_and_steps(pair, options, message):
    with pytest.raises(InputError, match=message):
        assess(*pair, **options)


@pytest.mark.parametrize(("pair", "kind"), [(bowing(-4), "bow"), (walking(), "steps")])
def test_the_command_and_a_study_take_them_too(pair, kind, stancekit_cli, tmp_path):
    sacrum, tibia = write_pair(tmp_path, (pair[0], mount(pair[1], heading_deg=180)))
    measures = json.loads(stancekit_cli("analyze", sacrum, tibia, f"--{kind}", "0:9", "--json")[1])["measures"]
    row = {
        "subject": "a",
        "condition": "EO",
        "sacrum": sacrum,
        "tibia": tibia,
        f"{kind}_start_s": 0,
        f"{kind}_end_s": 9,
    }
    study = run_study(write_manifest(tmp_path / "manifest.csv", [row]))
    assert study.tables["measures"].loc[0, "strategy_index"] == measures["strategy_index"]
    assert measures["strategy_index"] == pytest.approx(assess(*PAIR, start_s=9).measures["strategy_index"], abs=0.02)
