"""Faults that leave a trial looking plausible, planted in a limp whose geometry can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from stancekit.api.walking import gait
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import LabelledEvent, MarkerRecording
from stancekit.report.walking.page import walking_report
from tests.support.markers import assert_same_measures, codes, message, moved, relabelled, write_dflow, write_trc


def limp(*, duration_s=8.0, stance=0.62, bounce_m=-0.015):
    """Strides of 1 s, with steps of 0.6 m (left) and 0.4 m (right) that are 0.14 m wide."""
    time_s = np.arange(round(100 * duration_s)) / 100
    pelvis = np.c_[time_s - 0.15, -0.02 * np.sin(2 * np.pi * time_s), 0.95 + bounce_m * np.cos(4 * np.pi * time_s)]
    points = {}
    for letter, sign, lag_s, first_m in (("L", 1, 0.5, 0.6), ("R", -1, 0.0, 0.0)):
        stride, phase = np.divmod(time_s - lag_s, 1)
        swing = np.clip((phase - stance) / (1 - stance), 0, 1)
        heel = np.c_[first_m + stride + (1 - np.cos(np.pi * swing)) / 2, np.full_like(time_s, 0.07 * sign), swing * 0]
        on_foot = {"HEE": (0, 0, 0.04), "TOE": (0.2, 0, 0.04), "MT5": (0.15, 0.04, 0.04), "ANK": (0.05, 0.03, 0.08)}
        on_pelvis = {"ASI": (0.09, 0.12, 0), "PSI": (-0.09, 0.05, 0)}
        for segment, offsets in ((heel, on_foot), (pelvis, on_pelvis)):
            points |= {letter + name: segment + np.multiply(at, [1, sign, 1]) for name, at in offsets.items()}
    return MarkerRecording(source="limp", rate_hz=100, points=points)


def with_points(**points):
    return replace(LIMP, points={**LIMP.points, **points})


def with_events(offsets_s):
    events = [
        LabelledEvent(f"{side} {kind}", stride + lag_s + offset_s)
        for stride in range(-1, 8)
        for side, lag_s in (("Left", 0.5), ("Right", 0.0))
        for kind, offset_s in offsets_s.items()
    ]
    return replace(LIMP, events=tuple(events))


LIMP = limp()
WHOLE = gait(LIMP)


def test_each_side_counts_alike_in_a_short_trial():
    measures = gait(limp(duration_s=2.8)).measures
    assert (measures["cycles_left"], measures["cycles_right"]) == (2, 1)
    assert [measures[f"step_length{side}_m"] for side in ("_left", "_right", "")] == pytest.approx(
        [0.6, 0.4, 0.5], abs=2e-3
    )


def test_a_fifth_metatarsal_label_on_the_inner_edge_gives_way_to_the_ankle():
    result = gait(with_points(RMT5=LIMP.points["RMT5"] + [0, 0.08, 0]))
    assert "RMT5" in message(result, "misplaced_markers")
    assert result.measures["mos_ml_right_mm"] == pytest.approx(WHOLE.measures["mos_ml_right_mm"] - 10, abs=0.1)
    assert "the ankle" in walking_report(result)


def test_a_stray_edge_marker_costs_no_cycle_and_moves_no_margin():
    track = LIMP.points["RMT5"].copy()
    track[300:500] += [0.1, -0.05, 0]
    result = gait(with_points(RMT5=track))
    assert (codes(result), codes(WHOLE)) == ({"misplaced_markers"}, set())
    assert_same_measures(result, WHOLE, rel=1e-3)


@pytest.mark.parametrize("factor", [[1, 1, 0], 0.001])
def test_a_model_com_on_the_floor_or_in_another_unit(factor):
    com = (LIMP.points["LASI"] + LIMP.points["RPSI"]) / 2
    assert codes(gait(with_points(COM=com), com="model")) == set()
    with pytest.raises(InputError, match=r"COM lies .* m from the pelvis"):
        gait(with_points(COM=com * factor), com="model")


def test_toe_offs_are_checked_like_heel_strikes():
    assert gait(with_events({"Foot Strike": 0, "Foot Off": 0.62})).measures["stance_pct"] == pytest.approx(62)
    late = gait(with_events({"Foot Strike": 0, "Foot Off": 0.9}))
    assert "toe-offs do not fit" in message(late, "events_mismatch")
    assert_same_measures(late, WHOLE)
    with pytest.raises(InputError, match="no toe-off"):
        gait(with_events({"Foot Strike": 0}), events="file")


def test_a_run_is_not_a_walk():
    result = gait(limp(stance=0.38, bounce_m=0.03))
    assert (result.measures["cycles"], "flight" in codes(result)) == (0, True)


def test_unstated_inches_are_not_quietly_a_toddler():
    result = gait(replace(moved(LIMP, lambda track: track / 0.0254), unit=None))
    assert [each.severity.value for each in result.findings if each.code == "unit_inferred"] == ["warning"]


@pytest.mark.parametrize("prefix", ["Anna.", "Anna ", "P-01-"])
def test_other_prefixes(prefix):
    assert_same_measures(gait(relabelled(LIMP, lambda label: prefix + label)), WHOLE)


def test_a_second_pair_of_heel_markers_is_no_second_person():
    assert_same_measures(gait(with_points(Inner_Heel_L=LIMP.points["LANK"], Inner_Heel_R=LIMP.points["RANK"])), WHOLE)


def test_a_standing_foot_is_not_a_position_that_dflow_held(tmp_path):
    measures = gait(write_dflow(tmp_path / "walk.txt", moved(LIMP, lambda track: track.round(3)))).measures
    assert measures["cycles"] >= WHOLE.measures["cycles"] - 1
    assert measures["step_length_left_m"] == pytest.approx(0.6, abs=2e-3)


@pytest.mark.parametrize("place", [0, -1])
def test_a_trc_with_an_unnamed_marker_and_spaces_between_its_numbers(tmp_path, place):
    extra = {"spare": LIMP.points["LASI"] + 0.1}
    path = write_trc(tmp_path / "walk.trc", replace(LIMP, points=LIMP.points | extra if place else extra | LIMP.points))
    header, rows = path.read_text().replace("spare", "").split("\n\n")
    path.write_text(header + "\n\n" + rows.replace("\t", " "))
    assert_same_measures(gait(path), WHOLE, rel=1e-4)


def test_the_other_conditions_d_n_comes_with_its_method():
    other = relabelled(LIMP, lambda label: label.replace("TOE", "HLX"))
    assert gait(LIMP, versus=other).extras["versus"]["settings"]["toe"] == "hallux"
