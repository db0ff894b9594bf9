"""Values that can be worked out by hand."""

import math

import numpy as np
import pytest

from stancekit.api.walking import gait
from stancekit.walking.angles import enclosed_area
from stancekit.walking.cycles import Cycles
from stancekit.walking.inter_foot import balance_index
from stancekit.walking.stability import extrapolated_com
from stancekit.walking.trajectory import mean_distances, trajectory_lengths
from tests.support.markers import codes, relabelled
from tests.support.walker import FOOT_M, HEIGHT_M, PELVIS_HEIGHT_M, simulate_walk

STILL = (0, 0, 0)


@pytest.mark.parametrize(
    ("com", "left", "right", "expected"),
    [
        ((0.05, 0.03, 0.9), (0, 0.1, 0), (0, -0.1, 0), 0.5),  # feet side by side
        ((-0.1, 0, 0.9), (0, 0.1, 0), (0, -0.1, 0.2), -1.0),  # a lifted foot counts where its shadow is
        ((0.25, 0, 0.9), (0.2, 0.15, 0), (-0.2, -0.15, 0), 1.5),  # a 3-4-5 triangle, left foot leading
        ((0.25, 0, 0.9), (-0.2, 0.15, 0), (0.2, -0.15, 0), 1.5),  # the right foot leading does not flip it
        ((0.1, 0.075, 0.9), (0.2, 0.15, 0), (-0.2, -0.15, 0), 0.0),
    ],
)
def test_balance_index(com, left, right, expected):
    index = balance_index(np.array(com), np.array(left), np.array(right), foot_length_m=0.2)
    assert index == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("treadmill", [False, True])
def test_steps_and_timing_are_those_walked(treadmill):
    walk = simulate_walk(speed_m_s=0.6, step_length_m=0.45, step_width_m=0.14, treadmill=treadmill)
    result = gait(walk)
    expected = {
        "speed_m_s": 0.6,
        "stride_time_s": 1.5,
        "cadence_steps_min": 80,
        "stride_length_m": 0.9,
        "step_length_left_m": 0.45,
        "step_length_right_m": 0.45,
        "step_width_m": 0.14,
        "stance_pct": 62,
        "stance_time_s": 0.93,
        "double_support_pct": 24,
        "double_support_time_s": 0.36,
        "foot_length_m": FOOT_M,
    }
    assert {name: result.measures[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    assert result.settings["surface"] == ("treadmill" if treadmill else "overground")
    assert codes(result) == set()


def test_index_at_heel_strike_and_its_asymmetry():
    # The CoM is 5 cm ahead of the middle of a step 0.4 m long and 0.3 m wide, and then also 1 cm to the left.
    walk = simulate_walk(speed_m_s=0.4, step_length_m=0.4, step_width_m=0.3, lead_m=0.05, sway_m=STILL)
    measures = gait(walk).measures
    assert (measures["dn_strike_left"], measures["dn_strike_right"]) == pytest.approx((0.3, 0.3), abs=2e-3)
    for label in ("LASI", "RASI", "LPSI", "RPSI"):
        walk.points[label][:, 1] += 0.01
    measures = gait(walk).measures
    assert (measures["dn_strike_left"], measures["dn_strike_right"]) == pytest.approx((0.22, 0.38), abs=2e-3)
    assert measures["dn_asymmetry"] == pytest.approx(-0.16, abs=2e-3)


def test_the_model_com_and_the_toe_marker_are_the_users_choice():
    walk = simulate_walk(sway_m=STILL)
    pelvis = sum(walk.points[label] for label in ("LASI", "RASI", "LPSI", "RPSI")) / 4
    walk.points["CentreOfMass"] = pelvis + np.array([0.04, 0, 0])
    for side in "LR":
        walk.points[f"{side}HLX"] = walk.points[f"{side}TOE"] + np.array([0.05, 0, 0])
    ahead = gait(simulate_walk(sway_m=STILL, lead_m=0.04)).measures["dn_mean"]
    behind = gait(simulate_walk(sway_m=STILL, lead_m=-0.025)).measures["dn_mean"]
    assert gait(walk, com="model").measures["dn_mean"] == pytest.approx(ahead)
    assert gait(walk, toe="hallux").measures["dn_mean"] == pytest.approx(behind * 0.2 / 0.25)
    assert ahead > 0.1


@pytest.mark.parametrize("treadmill", [False, True])
def test_com_lengths_and_excursions_of_sine_waves(treadmill):
    measures = gait(simulate_walk(treadmill=treadmill, sway_m=(0.01, 0.02, 0.015)), leg_length_m=0.8).measures
    expected = {
        "com_length_ap_pct_height": 100 * 8 * 0.01 / HEIGHT_M,
        "com_length_ml_pct_height": 100 * 4 * 0.02 / HEIGHT_M,
        "com_length_v_pct_height": 100 * 8 * 0.015 / HEIGHT_M,
        "com_range_ap_mm": 20,
        "com_range_ml_pct_leg": 5,
        "com_range_v_pct_leg": 3.75,
    }
    assert {name: measures[name] for name in expected} == pytest.approx(expected, rel=5e-3)
    assert measures["com_peak_ml_pct_leg"] == pytest.approx(2.5, rel=0.03)


def test_distance_between_two_conditions():
    result = gait(simulate_walk(sway_m=(0.01, 0.02, 0.005)), versus=simulate_walk(sway_m=(0.01, 0.02, 0.015)))
    assert result.measures["com_distance_v_pct_height"] == pytest.approx(100 * 0.01 * 2 / math.pi / HEIGHT_M, rel=0.01)
    assert result.measures["com_distance_ap_ml_pct_height"] == pytest.approx(0, abs=1e-9)
    assert "com_distance_v_pct_height" not in result.unavailable


def test_lengths_and_distances_in_all_seven_combinations():
    path = np.array([[0, 0, 0], [3, 4, 12], [0, 0, 0.0]])
    once = {"ap": 3, "ml": 4, "v": 12, "ap_ml": 5, "ap_v": math.hypot(3, 12), "ml_v": math.hypot(4, 12), "ap_ml_v": 13}
    assert trajectory_lengths(path) == pytest.approx({name: 2 * value for name, value in once.items()})
    assert mean_distances(path, 0 * path) == pytest.approx({name: value / 3 for name, value in once.items()})


def test_toe_off_is_anchored_at_sixty_percent():
    cycle = Cycles(np.array([0]), *np.array([[10.0], [30], [60], [85], [110]]))
    assert cycle.anchored()[0, [0, 30, 60, 80, 100]] == pytest.approx([10, 47.5, 85, 97.5, 110])


@pytest.mark.parametrize("treadmill", [False, True])
def test_margin_of_stability_at_a_steady_speed(treadmill):
    walk = simulate_walk(speed_m_s=0.4, step_length_m=0.4, step_width_m=0.12, sway_m=STILL, treadmill=treadmill)
    reach_m = 0.4 * math.sqrt((PELVIS_HEIGHT_M - 0.03) / 9.80665)
    measures = gait(walk).measures
    assert measures["mos_ap_mm"] == pytest.approx(1000 * (0.2 + FOOT_M / 2 - reach_m), abs=0.5)
    assert measures["mos_ml_mm"] == pytest.approx(60 + 40, abs=0.01)  # to the ankle marker
    bare = gait(relabelled(walk, lambda label: None if "ANK" in label else label))
    assert (bare.measures["mos_ml_mm"], bare.settings["foot_edge"]) == (pytest.approx(60), "toe")
    assert "knee and ankle markers" in bare.unavailable["knee_range_left_deg"]


def test_extrapolated_com_and_loop_area():
    assert extrapolated_com(np.array(1.0), np.array(0.5), pendulum_m=9.80665 / 4) == pytest.approx(1.25)
    assert enclosed_area(np.array([0, 4, 4, 0.0]), np.array([0, 0, 3, 3.0])) == 12
