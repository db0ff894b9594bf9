from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from stancekit import InputError
from stancekit.sim.sensor import mount
from stancekit.standing.frame import parse_direction
from tests.support.trials import assess, codes, finding, pulse, worn_pair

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
