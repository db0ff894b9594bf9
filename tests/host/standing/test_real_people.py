"""The targets of the standing analysis on recordings of real people."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

import stancekit
from stancekit.model.directions import nearest_axis, parse_direction
from tests.support import people
from tests.support.data import real_data
from tests.support.trials import assess, codes, finding, no_gyro, rows


def test_the_cop_against_plates_and_whole_body_dynamics():
    ap_mm, ml_mm, speed = np.median(people.marker_errors(), axis=0)
    assert (ap_mm < 1.3, ml_mm < 0.8, abs(speed - 1) < 0.15) == (True, True, True)
    pendulum_ap_mm, pendulum_ml_mm, _ = np.median(people.marker_errors(tibia=None), axis=0)
    assert ap_mm < pendulum_ap_mm < 2
    assert ml_mm < pendulum_ml_mm < 1.2


@pytest.mark.parametrize("tibia", ["tibia", "tibia_left"])
def test_exact_virtual_sensors_raise_no_alarm(tibia):
    for result, _ in people.marker_trials(tibia):
        assert codes(result, "error", "warning") == {"too_short"}
        assert result.trust == "good"


def test_quiet_stands_are_steady():
    figures = people.quiet_stand_figures()
    assert len(figures["speeds_mm_s"]) == 24
    assert figures["left_over_right"].max() < 1.5
    assert np.mean(figures["shifted"] < 0.15) >= 0.9
    assert 6 < np.median(figures["speeds_mm_s"]) < 14
    assert figures["good"] >= 0.8


@pytest.mark.parametrize("truth", ["fall", "step", "walk", "bend"])
def test_movement_is_unreliable_for_its_own_reason(truth):
    trials = people.worn_trials(truth=truth)
    assert len(trials) >= 8
    for row in trials:
        for sensors in (row, row | {"tibia": ""}):
            result = people.assess_worn(sensors)
            assert result.trust == "unreliable", row["trial"]
            assert codes(result, "error", "warning") <= {"step", "fall", "bow", "too_short", "short_for_coherence"}


@pytest.mark.parametrize("has_gyro", [True, False])
def test_a_last_step_is_not_taken_for_handling(has_gyro):
    for row in people.worn_trials("voisard"):
        (recording,) = people.worn_pair_of(row)
        result = stancekit.analyze(recording if has_gyro else no_gyro(recording))
        assert ("step" in codes(result), "handling_trimmed" in codes(result)) == (True, False)


def test_recordings_started_by_hand():
    results = list(people.hand_started_ratios())
    assert len(results) == 11
    for result, ratios in results:
        assert result.trust == "good"
        assert "the first" in finding(result, "handling_trimmed").observation
        assert ratios == pytest.approx([1, 1], abs=0.25)


@pytest.mark.parametrize("truth", ["walk", "bend"])
@pytest.mark.parametrize("swap", [False, True])
def test_forward_axes_and_swapped_sensors_from_walks_and_bows(truth, swap):
    for row in people.worn_trials("sfu", truth):
        result = people.calibrated(row, swap=swap)
        for site in ("sacrum", "tibia"):
            assert nearest_axis(parse_direction(result.settings[f"{site}_forward"], "")) == row[f"{site}_forward"]
            assert result.settings[site].endswith(row[site])
        assert max(people.heading_errors_deg(row, result)) < 30
        assert result.trust == ("caution" if swap else "good")
        assert ("sensors_swapped" in codes(result), "placement_unchecked" in codes(result)) == (swap, False)


def test_a_reversed_shin_is_named_in_quiet_stance():
    for row in people.worn_trials("sfu", "quiet") + people.worn_trials("pelvis/neura"):
        backward = -parse_direction(row["tibia_forward"], "")
        assert "sensors_turned" in codes(people.assess_worn(row, tibia_forward=backward), "error"), row["trial"]


def test_a_stand_too_short_and_noisy_to_show_sway_is_not_called_unworn():
    for row in people.worn_trials("pelvis/qmt"):
        result = people.assess_worn(row)
        assert result.trust == "good"
        assert {"sacrum_within_noise", "cop_too_slow"} <= set(result.limits["cop_mvelo_mm_s"])


def test_inspect_finds_the_standing_after_some_movement():
    path = real_data("people/worn/sincmotion/Compliant_EO.csv")
    ((start_s, end_s),) = stancekit.inspect_file(path).sensors[0].quiet_s
    assert stancekit.analyze(path).trust == "unreliable"
    assert end_s - start_s > 20
    assert stancekit.analyze(path, start_s=start_s, end_s=end_s).trust == "good"


@pytest.mark.parametrize("has_gyro", [True, False])
def test_the_first_moments_of_a_step_are_never_trimmed_away(has_gyro):
    for row in people.worn_trials("voisard") + people.worn_trials("sfu", "step")[::2]:
        pair = [each if has_gyro else no_gyro(each) for each in people.worn_pair_of(row)]
        away_m_s2 = np.linalg.norm(pair[0].acc_m_s2 - pair[0].acc_m_s2[:200].mean(axis=0), axis=1)
        onset_s = pair[0].time_s[np.argmax(away_m_s2 > 1.5)]
        for end_s in np.arange(max(onset_s, 4), onset_s + 0.7, 0.15):
            cut = [rows(each, each.time_s < end_s) for each in pair]
            trimmed, whole = (assess(*cut, **span, **axes(row)) for span in ({}, {"start_s": 0}))
            assert trimmed.trust == "unreliable" or whole.trust != "unreliable", (row["trial"], end_s)


def axes(row):
    return {f"{site}_forward": row[f"{site}_forward"] or None for site in ("sacrum", "tibia")}


def test_handling_is_found_with_a_gyroscope_in_degrees():
    (recording,) = people.worn_pair_of(people.worn_trials("felius")[0])
    result = stancekit.analyze(replace(recording, gyr_rad_s=np.degrees(recording.gyr_rad_s)))
    assert result.measures == pytest.approx(stancekit.analyze(recording).measures)


@pytest.mark.parametrize("row", range(0, 8, 2))
def test_any_span_around_a_walk_gives_the_right_axis_or_a_reason_and_a_bow_gives_none(row):
    walk, bow = (people.worn_trials("sfu", truth)[row] for truth in ("walk", "bend"))
    errors_deg = []
    for start_s in np.arange(3.2, 9, 0.5):
        with suppress(stancekit.InputError):
            result = stancekit.analyze(*people.worn_pair_of(walk), steps_s=(start_s, 15), end_s=3.1)
            errors_deg.append(max(people.heading_errors_deg(walk, result)))
    assert len(errors_deg) >= 3
    assert max(errors_deg) < 30
    for sensors in (1, 2):
        with pytest.raises(stancekit.InputError):
            stancekit.analyze(*people.worn_pair_of(bow)[:sensors], steps_s=(3.5, 13), end_s=3.4)
        with pytest.raises(stancekit.InputError):
            stancekit.analyze(*people.worn_pair_of(walk)[:sensors], bow_s=(3.5, 15), end_s=3.4)
