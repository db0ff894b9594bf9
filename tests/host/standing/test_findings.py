"""Each fault is planted in a clean trial, must be named, and must not leave a plausible wrong number."""

import re
from dataclasses import replace

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from stancekit import InputError, Recording
from stancekit.model.catalogue.standing import MEASURES
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import SensorErrors, add_errors, mount
from tests.support.data import real_data
from tests.support.trials import assess, codes, finding, no_gyro, pulse, rows, without, worn_pair

SACRUM, TIBIA = worn_pair(hip_share=0.03)
CLEAN = assess(SACRUM, TIBIA)
TIME_S = SACRUM.time_s
HEADLINE = ("strategy_index", "msc_low", "acc_rms_ap_m_s2", "cop_rdist_mm", "cop_mvelo_mm_s")


def assert_like_clean(result, tolerance, clean=CLEAN):
    for name in HEADLINE:
        assert result.measures[name] == pytest.approx(clean.measures[name], rel=tolerance, abs=0.1 * tolerance), name


@given(st.floats(0, 1), st.floats(0.8, 5), st.integers(0, 1000), st.sampled_from([25, 100, 256]))
def test_clean_trials_raise_no_alarm(hip_share, sway_scale, seed, rate_hz):
    result = assess(*worn_pair(hip_share=hip_share, sway_scale=sway_scale, seed=seed, rate_hz=rate_hz))
    assert codes(result) <= {"simulated", "low_snr_high", "placement_unchecked"}
    assert not result.unavailable


def test_a_step_withholds_the_model_and_its_advice_works():
    swing = np.outer(pulse(TIME_S, 42, 0.1) - pulse(TIME_S, 42.3, 0.1), [0, 2.0, 0])
    tibia = replace(TIBIA, gyr_rad_s=TIBIA.gyr_rad_s + swing)
    result = assess(SACRUM, tibia)
    step = finding(result, "step")
    assert result.trust == "unreliable"
    assert "41.9 s" in step.observation
    assert "stand still" in result.unavailable["cop_rdist_mm"]
    start_s, end_s = map(float, re.search(r"--start (\S+) --end (\S+)\.", step.advice).groups())
    assert (start_s, end_s) == pytest.approx((0, 40.8), abs=0.2)
    assert not codes(assess(SACRUM, tibia, start_s=start_s, end_s=end_s), "error")


@pytest.mark.parametrize("site", [0, 1])
def test_a_footfall_shows_without_gyroscopes(site):
    pair = [no_gyro(SACRUM), no_gyro(TIBIA)]
    pair[site] = replace(pair[site], acc_m_s2=pair[site].acc_m_s2 + np.outer(pulse(TIME_S, 20, 0.02), [0, 0, 4]))
    assert "step" in codes(assess(*pair))


@pytest.mark.parametrize("at_s", [10, 57])
def test_a_fall(at_s):
    tipping = Rotation.from_rotvec(np.outer(np.clip(TIME_S - at_s, 0, 1.5), [0, 1, 0])).inv()
    result = assess(*(no_gyro(replace(each, acc_m_s2=tipping.apply(each.acc_m_s2))) for each in (SACRUM, TIBIA)))
    assert f"at {at_s}." in finding(result, "fall").observation
    assert result.measures["cop_mvelo_mm_s"] is None


def test_short_gaps_are_bridged_without_shifting_time():
    result = assess(without(SACRUM, 10, 10.5), without(TIBIA, 30, 30.25))
    assert "0.50 s at 10.0 s" in finding(result, "gaps").observation
    assert result.trust == "caution"
    assert_like_clean(result, 0.12)


@pytest.mark.parametrize("filler", [np.nan, 0.0, "held"])
def test_filled_rows_are_gaps(filler):
    acc, gyr = TIBIA.acc_m_s2.copy(), TIBIA.gyr_rad_s.copy()
    for values in (acc, gyr):
        values[2560:2752] = values[2559] if filler == "held" else filler
    result = assess(SACRUM, replace(TIBIA, acc_m_s2=acc, gyr_rad_s=gyr))
    assert result.measures == assess(SACRUM, without(TIBIA, 10, 10.75)).measures
    assert "0.75 s" in finding(result, "gaps").observation


def test_a_long_gap_is_never_bridged():
    result = assess(without(SACRUM, 10, 15), TIBIA)
    assert "15.0-60.0 s" in finding(result, "long_gap").observation
    assert result.measures == pytest.approx(assess(SACRUM, TIBIA, start_s=15).measures, rel=0.01, abs=0.01)


def test_many_gaps_spoil_the_trial():
    assert finding(assess(rows(SACRUM, TIME_S % 3 > 0.4), TIBIA), "gaps").severity == "error"


def test_scattered_lost_samples_do_no_harm():
    result = assess(rows(SACRUM, np.random.default_rng(0).random(len(TIME_S)) > 0.05), TIBIA)
    assert finding(result, "gaps").severity == "info"
    assert_like_clean(result, 0.02)


def test_uneven_samples_are_placed_by_their_times():
    dense = simulate_stance(hip_share=0.03, rate_hz=1000)
    picks = np.cumsum(np.random.default_rng(0).integers(14, 27, 3200))
    result = assess(*(rows(each, picks[picks < 60000]) for each in (dense.sacrum, dense.tibia)), end_s=59)
    assert "uneven_sampling" in codes(result)
    assert "gaps" not in codes(result)
    assert_like_clean(result, 0.02, assess(dense.sacrum, dense.tibia, end_s=59))


def test_times_rounded_to_milliseconds_are_even():
    result = assess(*(replace(each, time_s=each.time_s.round(3)) for each in (SACRUM, TIBIA)))
    assert codes(result) == codes(CLEAN)
    assert_like_clean(result, 1e-3)


def test_clipping():
    acc = SACRUM.acc_m_s2.copy()
    acc[:, 0] = np.minimum(acc[:, 0], np.percentile(acc[:, 0], 95))
    clipped = finding(assess(replace(SACRUM, acc_m_s2=acc), TIBIA), "clipping")
    assert clipped.severity == "error"
    assert "acc_x" in clipped.observation


def test_a_brief_knock_at_full_scale_is_clipping():
    acc = TIBIA.acc_m_s2.copy()
    acc[[900, 2000], 2] = 19.6
    assert finding(assess(SACRUM, replace(TIBIA, acc_m_s2=acc)), "clipping").severity == "warning"


@pytest.mark.parametrize("step_m_s2", [0.0006, 0.005, 0.02, 0.04])
def test_a_coarse_sensor_is_not_clipped(step_m_s2):
    pair = [replace(each, acc_m_s2=(each.acc_m_s2 / step_m_s2).round() * step_m_s2) for each in (SACRUM, TIBIA)]
    assert not {"clipping", "gaps"} & codes(assess(*pair))


@pytest.mark.parametrize("noise_m_s2_rthz", [0, 7e-4, 4e-3])
def test_a_sensor_on_the_table(noise_m_s2_rthz):
    resting = add_errors(simulate_stance(sway_scale=0).tibia, SensorErrors(noise_m_s2_rthz))
    result = assess(SACRUM, resting)
    assert "tibia" in finding(result, "not_worn").observation
    assert result.measures["strategy_index"] is None
    assert result.measures["acc_rms_ap_m_s2"] == CLEAN.measures["acc_rms_ap_m_s2"]
    assert set(assess(resting).unavailable) == set(MEASURES)


def test_real_sensors_on_a_table():
    with h5py.File(real_data("formats/apdm_h5/apdm_sample.h5")) as file:
        recordings = [Recording(each["Time"][:] / 1e6, each["Accelerometer"][:]) for each in file["Sensors"].values()]
    assert len(recordings) == 6
    for recording in recordings:
        assert "not_worn" in codes(assess(recording, sacrum_forward="+z", start_s=80, end_s=140))


@pytest.mark.parametrize(
    ("end_s", "missing", "present", "code"),
    [
        (4, "strategy_index", "cop_rdist_mm", "too_short"),
        (8, "whitney_npl_ap_m_s3", "strategy_index", "too_short"),
        (14, "msc_low", "whitney_npl_ap_m_s3", "too_short"),
        (14, "cop_cfreq_hz", "cop_mfreq_hz", "short_for_whitney"),
    ],
)
def test_short_trials(end_s, missing, present, code):
    result = assess(SACRUM, TIBIA, end_s=end_s)
    assert re.search(r"Needs .*\d s", result.unavailable[missing])
    assert result.measures[present] is not None
    assert code in codes(result)


def test_twenty_seconds_show_their_high_chance_level():
    result = assess(SACRUM, TIBIA, end_s=20)
    assert "short_for_coherence" in codes(result)
    assert result.measures["msc_chance"] == pytest.approx(0.346, abs=0.001)


@pytest.mark.parametrize(
    ("pair", "options", "missing", "present", "reason"),
    [
        ((SACRUM,), {}, "strategy_index", "acc_jerk_m2_s5", "tibia"),
        ((SACRUM, TIBIA), {"height_m": None}, "cop_rdist_mm", "cancellation_index", "--height"),
        ((SACRUM, TIBIA), {"mass_kg": None}, "ankle_moment_rms_sagittal_nm", "cop_rdist_mm", "--mass"),
        ((SACRUM, no_gyro(TIBIA)), {"height_m": None}, "cancellation_index", "msc_high", "gyroscopes"),
        ((SACRUM, TIBIA), {"tibia_forward": "+z"}, "msc_low", "acc_rms_ap_m_s2", "--tibia-forward"),
        ((SACRUM, TIBIA), {"sacrum_forward": "-z"}, "acc_rms_ap_m_s2", "acc_rms_m_s2", "--sacrum-forward"),
    ],
)
def test_what_cannot_be_computed_has_a_reason(pair, options, missing, present, reason):
    result = assess(*pair, **options)
    assert reason in result.unavailable[missing]
    assert result.measures[present] == pytest.approx(CLEAN.measures[present])
    assert {name for name, value in result.measures.items() if value is None} == set(result.unavailable)
    assert list(result.measures) == list(MEASURES)


def test_sway_in_one_plane_has_no_sideways_frequency():
    def planar(recording):
        return replace(recording, acc_m_s2=recording.acc_m_s2 * [1, 0, 1], gyr_rad_s=recording.gyr_rad_s * [0, 1, 0])

    stance = simulate_stance()
    result = assess(planar(stance.sacrum), planar(stance.tibia))
    assert "no movement" in result.unavailable["cop_mfreq_ml_hz"]
    assert result.measures["cop_rdist_ml_mm"] == pytest.approx(0, abs=1e-9)


def test_forward_axis_findings():
    assert "points up" in finding(assess(SACRUM, TIBIA, tibia_forward="+z"), "forward_axis_vertical").observation
    assert "forward_axis_steep" in codes(assess(mount(SACRUM, pitch_deg=50), TIBIA), "error")


def test_a_missing_forward_axis_says_how_to_find_it():
    with pytest.raises(InputError, match=r"--tibia-forward.*\+z axis points up.*\+x, -x, \+y, -y.*--lean"):
        assess(SACRUM, TIBIA, tibia_forward=None)


def test_a_forward_axis_in_the_recording_is_used_unless_overruled():
    tibia = replace(mount(TIBIA, heading_deg=180), forward="-x")
    assert_like_clean(assess(SACRUM, tibia, tibia_forward=None), 1e-6)
    assert "sensors_turned" in codes(assess(SACRUM, tibia))


@pytest.mark.parametrize("hip_share", [0, 0.1, 1])
@pytest.mark.parametrize("height_m", [1.75, None])
def test_a_reversed_sensor_is_told_from_a_hip_strategy(hip_share, height_m):
    sacrum, tibia = worn_pair(hip_share=hip_share)
    assert "do not point opposite" in finding(assess(sacrum, tibia, height_m=height_m), "placement_unchecked").message
    assert "sensors_turned" in codes(assess(sacrum, tibia, height_m=height_m, tibia_forward="-x"), "error")
    assert "sensors_turned" in codes(assess(sacrum, tibia, height_m=height_m, sacrum_forward="-x"), "error")


def test_a_half_turn_that_cannot_be_checked_is_doubted():
    result = assess(*map(no_gyro, worn_pair()), tibia_forward="-x")
    assert "heading_unverified" in result.limits["strategy_index"]
    assert "reversed" in finding(result, "placement_unchecked").observation


def test_one_file_twice():
    assert "same_recording" in codes(assess(SACRUM, SACRUM), "error")


@pytest.mark.parametrize(
    ("factor", "code"),
    [(-1, "gyro_inconsistent"), (1 / 57.3, "gyro_inconsistent"), (1000, "gyro_inconsistent"), (0, "gyro_empty")],
)
def test_a_gyroscope_that_disagrees_is_left_out(factor, code):
    result = assess(SACRUM, replace(TIBIA, gyr_rad_s=factor * TIBIA.gyr_rad_s))
    assert code in codes(result)
    assert result.measures == pytest.approx(assess(SACRUM, no_gyro(TIBIA)).measures)


def test_gravity_must_be_there_and_about_right():
    with pytest.raises(InputError, match=r"simulated tibia: .* with gravity"):
        assess(SACRUM, replace(TIBIA, acc_m_s2=TIBIA.acc_m_s2 - [0, 0, 9.8]))
    assert "gravity_off" in codes(assess(SACRUM, replace(TIBIA, acc_m_s2=1.1 * TIBIA.acc_m_s2)))


def test_recordings_are_matched_by_time_not_by_row():
    result = assess(SACRUM, without(TIBIA, 0, 7))
    assert "partial_overlap" in codes(result)
    assert result.measures == pytest.approx(assess(SACRUM, TIBIA, start_s=7).measures, rel=0.01, abs=0.01)


@pytest.mark.parametrize(
    ("tibia", "options", "message"),
    [
        (replace(TIBIA, time_s=TIME_S + 100), {}, "do not overlap"),
        (rows(TIBIA, slice(None, None, 16)), {}, "16 Hz.*needs 20"),
        (rows(TIBIA, TIME_S % 4 < 2), {}, "no unbroken stretch"),
        (TIBIA, {"start_s": 59}, "Only 1.00 s"),
        (TIBIA, {"start_s": 30, "end_s": 20}, "must come after"),
        (TIBIA, {"end_s": float("nan")}, "--end"),
        (TIBIA, {"height_m": 175}, "metres"),
        (TIBIA, {"mass_kg": -1}, "kilograms"),
        (TIBIA, {"tibia_height_m": 35}, "above the floor"),
        (TIBIA, {"height_m": None, "tibia_height_m": 0.3}, "--height too"),
        (TIBIA, {"tibia_forward": "w"}, r"one of \+x"),
    ],
)
def test_unusable_input(tibia, options, message):
    with pytest.raises(InputError, match=message):
        assess(SACRUM, tibia, **options)
