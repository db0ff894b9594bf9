"""Which cycles are used, and what is said of the others."""

from dataclasses import replace

import numpy as np
import pytest

from stancekit.api.walking import gait
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import LabelledEvent
from stancekit.walking.events import labelled_events
from tests.support.markers import codes, hidden, message, moved
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=12, lead_m=0.02)
UNLABELLED = replace(WALK, events=())
WHOLE = gait(WALK).measures


def test_a_short_gap_is_filled():
    result = gait(hidden(WALK, "LHEE", 520, 530))
    assert "LHEE (1)" in message(result, "gaps_filled")
    assert result.measures["cycles"] == WHOLE["cycles"]
    assert result.measures["dn_mean"] == pytest.approx(WHOLE["dn_mean"], abs=1e-3)


def test_a_long_gap_costs_its_cycles_and_the_marker_is_named():
    result = gait(hidden(WALK, "RPSI", 530, 545))
    assert result.measures["cycles"] == WHOLE["cycles"] - 2
    assert "RPSI (0.15 s)" in message(result, "markers_missing")
    assert "2 of 22 cycles" in message(result, "gap")
    assert result.measures["dn_mean"] == pytest.approx(WHOLE["dn_mean"], abs=1e-3)
    assert [row["left_out"] for row in result.extras["cycle_list"]].count("gap") == 2
    assert result.signals["usable"][[300, 535]].tolist() == [1, 0]


def test_a_gap_in_a_knee_marker_costs_no_cycle():
    result = gait(hidden(WALK, "LKNE", 0, 1201 - 30))
    assert result.measures["cycles"] == WHOLE["cycles"]
    assert result.measures["knee_range_left_deg"] is None
    assert result.measures["knee_range_right_deg"] == WHOLE["knee_range_right_deg"]


def test_a_stray_point_does_not_reach_the_measures():
    track = WALK.points["LASI"].copy()
    track[600:603] += [0.3, 0.2, 0]
    result = gait(replace(WALK, points={**WALK.points, "LASI": track}))
    assert "stray_markers" in codes(result)
    assert result.measures["dn_max"] == pytest.approx(WHOLE["dn_max"], abs=1e-3)


def test_a_marker_that_is_wrong_for_most_of_the_trial_is_queried():
    track = np.vstack([WALK.points["RASI"][:100], WALK.points["RPSI"][100:]])
    result = gait(replace(WALK, points={**WALK.points, "RASI": track + np.array([0.03, 0, 0])}))
    assert {each.code for each in result.findings if each.severity == "warning"} >= {"stray_markers", "uneven_markers"}


def test_feet_that_trade_labels_for_a_while_are_left_out():
    points = {label: track.copy() for label, track in UNLABELLED.points.items()}
    for part in ("HEE", "TOE"):
        points[f"L{part}"][400:750], points[f"R{part}"][400:750] = (WALK.points[s + part][400:750] for s in "RL")
    result = gait(replace(UNLABELLED, points=points))
    assert "feet_swapped" in codes(result)
    assert result.measures["dn_mean"] == pytest.approx(WHOLE["dn_mean"], abs=0.01)


def test_a_corner_is_left_out():
    def round_a_corner(track, start_m=6.0, radius_m=1.0):
        angle = np.clip((track[:, 0] - start_m) / radius_m, 0, np.pi / 2)
        straight_m, arm_m = track[:, 0] - start_m - angle * radius_m, radius_m - track[:, 1]
        x, y = arm_m * np.sin(angle) + straight_m * np.cos(angle), straight_m * np.sin(angle) - arm_m * np.cos(angle)
        return np.c_[x, y, track[:, 2]]

    result = gait(moved(UNLABELLED, round_a_corner))
    assert "turn" in codes(result)
    assert 14 <= result.measures["cycles"] <= 18
    assert result.measures["dn_mean"] == pytest.approx(WHOLE["dn_mean"], abs=0.01)


def test_standing_before_and_between_does_not_count_as_walking():
    rows = np.r_[[0] * 300, 0:600, [600] * 400, 600:1200]
    result = gait(moved(replace(simulate_walk(duration_s=12, sway_m=(0, 0, 0)), events=()), lambda track: track[rows]))
    assert "pause" in codes(result)
    assert result.measures["stride_time_s"] == pytest.approx(1, abs=0.01)


def test_walking_backward_gives_no_measures():
    result = gait(moved(UNLABELLED, lambda track: track[::-1]))
    assert (result.trust, result.measures["dn_mean"]) == ("unreliable", None)
    assert "backward" in message(result, "irregular")


def test_a_static_trial_says_so():
    noise = np.random.default_rng(0)
    result = gait(moved(UNLABELLED, lambda track: track[0] + noise.normal(0, 5e-4, track.shape)))
    assert (codes(result), result.measures["cycles"], result.trust) == ({"static"}, 0, "unreliable")
    assert result.unavailable["dn_mean"] == "There is no usable gait cycle."


def test_too_few_cycles_are_counted():
    assert "only 1 cycle: 1 left and 0 right" in message(gait(WALK, end_s=1.4), "few_cycles")
    assert "lasts 0.8 s" in message(gait(WALK, start_s=2, end_s=2.8), "no_cycles")
    with pytest.raises(InputError, match=r"lasts 12\.01 s, and --start and --end leave 0\.00 s"):
        gait(WALK, start_s=30)


def test_start_and_end_keep_the_trials_clock():
    result = gait(WALK, start_s=3, end_s=8)
    strikes = [row["heel_strike_s"] for row in result.extras["cycle_list"]]
    assert (result.settings["events"], result.signals["time_s"][0]) == ("file", 3)
    assert set(strikes) < {round(event.time_s, 4) for event in WALK.events if "Strike" in event.label}


def test_zeni_finds_each_strike_a_little_early():
    found, true = ([row["heel_strike_s"] for row in gait(each).extras["cycle_list"]] for each in (UNLABELLED, WALK))
    assert np.subtract(found, true) == pytest.approx(-0.035, abs=0.015)


def test_labels_on_the_wrong_side_are_not_used():
    swap = {"Left": "Right", "Right": "Left"}
    events = tuple(
        LabelledEvent(f"{swap[e.label.split()[0]]} {e.label.split(' ', 1)[1]}", e.time_s) for e in WALK.events
    )
    result = gait(replace(WALK, events=events))
    assert (result.settings["events"], codes(result)) == ("zeni", {"events_mismatch"})
    assert gait(replace(WALK, events=events), events="file").trust == "unreliable"


def test_labels_without_toe_offs_give_way_to_zeni():
    strikes_only = replace(WALK, events=tuple(event for event in WALK.events if "Strike" in event.label))
    assert (gait(strikes_only).settings["events"], codes(gait(strikes_only))) == ("zeni", {"few_events"})
    with pytest.raises(InputError, match="labels no heel strike"):
        gait(UNLABELLED, events="file")


def test_spellings_of_events_and_the_force_plates_precedence():
    names = ["Left Foot Strike", "LHS", "L_IC", "General LHS", "HeelStrike_L", "Left LHS", "LHS", "LON", "Flash", "Off"]
    times_s = [1, 2, 3, 4, 5, 6, 6.95, 7, 8, 9]
    events = labelled_events([*map(LabelledEvent, names, times_s), LabelledEvent("RTO", 1.5)], rate_hz=10)
    assert events.strikes[0].tolist() == [10, 20, 30, 40, 50, 60, 70]
    assert [each.tolist() for each in (events.strikes[1], *events.offs)] == [[], [], [15]]


def test_a_height_that_does_not_fit_the_body_is_queried():
    assert codes(gait(WALK, height_m=1.2)) == {"height_mismatch"}
    assert "--height" in gait(replace(WALK, height_m=None)).unavailable["com_length_v_pct_height"]


def test_the_other_conditions_doubts_and_differences_are_passed_on():
    result = gait(WALK, versus=simulate_walk(duration_s=2, treadmill=True))
    assert codes(result) == {"versus_few_cycles", "versus_differs"}
    none = gait(WALK, versus=simulate_walk(duration_s=0.8))
    assert "no usable gait cycle" in none.unavailable["com_distance_v_pct_height"]
