"""What `trust`, limits and intervals say, and what is left out at a recording's ends."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stancekit
from stancekit.report.standing.summary import KEY_MEASURES, standing_cards
from stancekit.signals.uncertainty import doubt_of_mean
from stancekit.sim.body import simulate_stance
from tests.support.lifelike import interval_coverage, lifelike_trial
from tests.support.trials import assess, codes, finding, no_gyro, pulse, worn_pair

STANCE, (SACRUM, TIBIA) = lifelike_trial(2, duration_s=30)
CLEAN = assess(SACRUM, TIBIA)
TIME_S = SACRUM.time_s


def tilted(recording, pitch_deg):
    rotation = np.outer(np.radians(pitch_deg), [0, 1, 0])
    acc_m_s2 = Rotation.from_rotvec(-rotation).apply(recording.acc_m_s2)
    return replace(recording, acc_m_s2=acc_m_s2, gyr_rad_s=recording.gyr_rad_s + np.gradient(rotation, TIME_S, axis=0))


def handled(recording, *at_s):
    """A finger tilts the sensor and rattles it."""
    touch = sum(pulse(TIME_S, each, 0.2) for each in at_s)
    pressed = tilted(recording, 4 * touch)
    rattle = np.random.default_rng(0).normal(0, 0.6, pressed.acc_m_s2.shape) * touch[:, None]
    return replace(pressed, acc_m_s2=pressed.acc_m_s2 + rattle)


def test_a_limit_stands_beside_its_measures_and_leaves_the_trial_good(tmp_path):
    result = assess(SACRUM, no_gyro(TIBIA), end_s=20)
    assert (result.trust, codes(result, "warning")) == ("good", {"no_gyro", "short_for_coherence"})
    assert result.limits["cop_mvelo_mm_s"] == ["no_gyro"]
    assert "short_for_coherence" in result.limits["msc_low"]
    assert not {"strategy_index", "acc_rms_ap_m_s2"} & set(result.limits)
    (tmp_path / "result.json").write_text(result.to_json())
    opened = stancekit.load_result(tmp_path)
    assert (opened.trust, opened.limits, opened.intervals) == ("good", result.limits, result.intervals)
    assert json.loads(opened.to_json()) == json.loads(result.to_json())


def test_every_headline_measure_has_an_interval_that_holds_it():
    for name in {measure.name for measure in KEY_MEASURES} - {"msc_chance"}:
        low, high = CLEAN.intervals[name]
        assert low < CLEAN.measures[name] < high, name


def test_the_doubt_of_a_mean_is_that_of_correlated_noise():
    random = np.random.default_rng(0)
    records = [np.convolve(random.normal(size=3049), np.ones(50) / 50, "valid") for _ in range(300)]
    assert np.mean([doubt_of_mean(each, 8).variance for each in records]) == pytest.approx(1 / 3000, rel=0.1)


@pytest.mark.sweep
@pytest.mark.parametrize(("duration_s", "sensors"), [(60, 2), (30, 2), (30, 1)])
def test_intervals_cover_the_truth(duration_s, sensors):
    coverage = interval_coverage(people=32, trials=25, duration_s=duration_s, sensors=sensors)
    assert {name: share for name, share in coverage.items() if not 0.9 <= share <= 0.98} == {}


def test_an_interval_across_a_class_boundary_is_too_short_to_tell():
    pair = worn_pair(hip_share=0.012, rate_hz=50, duration_s=240)
    short, long = (assess(*pair, end_s=end_s) for end_s in (12, 240))
    assert short.intervals["strategy_index"][0] < 0.4 < long.intervals["strategy_index"][0]
    assert [standing_cards(each)[0].headline for each in (short, long)] == ["Too short to tell", "Ankle strategy"]
    assert "too short to tell" in standing_cards(short)[0].lines[0]


def test_a_slow_tilt_is_its_own_sway_angle():
    still = simulate_stance(sway_scale=0, duration_s=30, rate_hz=100).sacrum
    measures = assess(tilted(still, 2 * np.sin(2 * np.pi * 0.2 * TIME_S))).measures
    assert (measures["sway_rms_ap_deg"], measures["sway_rms_deg"]) == pytest.approx([2 / math.sqrt(2)] * 2, rel=0.002)


def test_one_sensor_gives_the_pendulums_cop_and_says_so():
    stance = simulate_stance(sway_scale=0, duration_s=30, rate_hz=100)
    lean_deg = np.sin(2 * np.pi * 0.1 * TIME_S)
    result = assess(tilted(stance.sacrum, lean_deg))
    com_mm = 1750 * (0.293 * 0.307 + 0.678 * (0.491 + 0.1803))
    np.testing.assert_allclose(result.signals["cop_ap_mm"], com_mm * np.radians(lean_deg), atol=0.5)
    assert (result.settings["cop_model"], CLEAN.settings["cop_model"]) == ("single_pendulum", "two_link")
    assert result.limits["cop_rdist_mm"] == ["single_pendulum"]
    assert "single-pendulum" in standing_cards(result)[1].lines[1]
    assert result.measures["ankle_moment_rms_sagittal_nm_kg"] is None


def test_one_sensor_needs_no_forward_axis():
    aimed, unaimed = assess(SACRUM), assess(SACRUM, sacrum_forward=None)
    assert unaimed.trust == "good"
    for name, value in aimed.measures.items():
        if "_ap" in name or "_ml" in name or value is None:
            assert unaimed.measures[name] is None
        else:
            assert unaimed.measures[name] == pytest.approx(value, rel=1e-3), name
    assert "--sacrum-forward" in unaimed.unavailable["cop_rdist_ap_mm"]
    assert list(unaimed.signals) == ["time_s"]


def test_moments_and_com_agree_with_the_cop():
    signals = CLEAN.signals
    cop_m, force_n_kg = signals["cop_ap_mm"] / 1000, signals["ground_force_ap_n_kg"]
    ankle_nm_kg = -(9.80665 * cop_m + 0.039 * 1.75 * force_n_kg)
    assert (signals["ankle_moment_sagittal_nm_kg"] + ankle_nm_kg).std() < 0.001 * ankle_nm_kg.std()
    com_m_s2 = np.diff(signals["com_ap_mm"], 2) * 10
    assert (com_m_s2 - force_n_kg[1:-1]).std() < 0.01 * force_n_kg.std()


def test_the_estimate_changes_smoothly_with_the_noise():
    noise = np.random.default_rng(0).normal(size=(2, *TIBIA.gyr_rad_s.shape))
    speeds = [
        assess(
            *(
                replace(each, gyr_rad_s=each.gyr_rad_s + size * own)
                for each, own in zip((SACRUM, TIBIA), noise, strict=True)
            )
        ).measures["cop_mvelo_mm_s"]
        for size in np.geomspace(3e-4, 3e-2, 12)
    ]
    assert np.abs(np.diff(np.log(speeds))).max() < 0.04


@pytest.mark.parametrize("at_s", [(0.3,), (29.6,), (0.3, 29.6)])
@pytest.mark.parametrize("has_gyro", [True, False])
def test_handling_is_left_out(at_s, has_gyro):
    sacrum = handled(SACRUM, *at_s) if has_gyro else no_gyro(handled(SACRUM, *at_s))
    result = assess(sacrum, TIBIA)
    span_s = {name: result.settings[name] for name in ("start_s", "end_s")}
    assert (1 < span_s["start_s"] < 2.2, 27.8 < span_s["end_s"] < 29) == (0.3 in at_s, 29.6 in at_s)
    assert (result.trust, "handling_trimmed" in codes(result)) == ("good", True)
    expected = assess(SACRUM, TIBIA, **span_s).measures["acc_jerk_m2_s5"]
    assert result.measures["acc_jerk_m2_s5"] == pytest.approx(expected, rel=0.01)
    whole = assess(sacrum, TIBIA, start_s=0)
    assert whole.settings["duration_s"] == 30
    advised = [float(each.rstrip(".")) for each in finding(whole, "shaken_end").advice.split()[-3::2]]
    assert advised == pytest.approx(list(span_s.values()), abs=0.1)


@pytest.mark.parametrize("at_s", [0.6, 29.3])
def test_a_step_or_a_fall_is_never_left_out(at_s):
    stepping = tilted(handled(TIBIA, at_s), 25 * pulse(TIME_S, at_s, 0.12))
    falling = tilted(handled(SACRUM, at_s), 60 * np.clip(np.sign(at_s - 15) * (TIME_S - at_s) / 0.3, 0, 1))
    for pair in ((SACRUM, stepping), (falling, TIBIA), (no_gyro(falling), TIBIA)):
        result = assess(*pair)
        assert (result.trust, result.settings["duration_s"]) == ("unreliable", 30)


def test_a_slow_bow_is_unreliable_and_its_advice_works():
    bowing = tilted(SACRUM, 20 * pulse(TIME_S, 24, 1.5))
    result = assess(bowing, TIBIA)
    assert codes(result, "error") == {"bow"}
    end_s = float(finding(result, "bow").advice.rstrip(".").split()[-1])
    assert 18 < end_s < 21
    assert assess(bowing, TIBIA, end_s=end_s).trust == "good"


def test_a_cop_beyond_the_feet_is_no_standing_persons():
    lean_deg = 9 * np.sin(2 * np.pi * 0.1 * TIME_S)
    result = assess(tilted(SACRUM, lean_deg), tilted(TIBIA, lean_deg))
    assert "further than a foot is long" in finding(result, "cop_implausible").observation
    assert result.trust == "unreliable"
    assert assess(tilted(SACRUM, lean_deg / 2), tilted(TIBIA, lean_deg / 2)).trust == "good"


def test_a_slow_crouch_is_unreliable():
    assert codes(assess(SACRUM, tilted(TIBIA, 20 * pulse(TIME_S, 15, 1.5))), "error") == {"bow"}


def test_the_cops_speed_in_a_quarter_of_a_trial_is_within_a_tenth_of_the_wholes():
    ratios = []
    for seed in range(8):
        pair = lifelike_trial(seed, duration_s=60)[1]
        pieces = [assess(*pair, start_s=at_s, end_s=at_s + 15).measures["cop_mvelo_mm_s"] for at_s in range(0, 60, 15)]
        ratios.append(np.mean(pieces) / assess(*pair).measures["cop_mvelo_mm_s"])
    assert np.median(ratios) == pytest.approx(1, abs=0.1)
