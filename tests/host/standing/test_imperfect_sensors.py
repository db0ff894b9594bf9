"""Faults that leave a recording looking normal."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from scipy.spatial.transform import Rotation

from stancekit import Recording
from stancekit.report.standing.summary import standing_cards
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import SensorErrors, add_errors
from stancekit.standing.body.kinematics import LinkMotion, accelerometer_readings
from stancekit.standing.body.proportions import Body
from tests.support.physics import engine_trial, errors_against
from tests.support.trials import assess, codes, finding, no_gyro, pulse, worn_pair

SACRUM, TIBIA = worn_pair(rate_hz=100)
CLEAN = assess(SACRUM, TIBIA)
TIME_S = SACRUM.time_s


def with_column(recording, field, column, values, rows=slice(None)):
    changed = getattr(recording, field).copy()
    changed[rows, column] = values
    return replace(recording, **{field: changed})


def test_the_usual_noise_above_1_hz_leaves_the_verdict_good():
    assert CLEAN.limits["msc_high"] == ["low_snr_high"]
    assert not codes(CLEAN, "warning")
    assert CLEAN.trust == "good"


@pytest.mark.parametrize("mode", ["ankle", "hip"])
@pytest.mark.parametrize("factor", [5, 10, 20, 30])
def test_a_noisy_gyroscope_does_not_speed_up_the_cop(mode, factor):
    trial = engine_trial(mode, noisy=False)
    errors = SensorErrors(gyro_noise_rad_s_rthz=factor * SensorErrors().gyro_noise_rad_s_rthz)
    result = assess(add_errors(trial.sacrum, errors, seed=1), add_errors(trial.tibia, errors, seed=2))
    assert -20 < errors_against(trial, result)["speed_pct"] < 5
    assert "noisy_cancellation" in codes(result)


@pytest.mark.parametrize("mode", ["ankle", "hip"])
def test_a_gyroscope_that_is_out_of_scale_and_wanders_is_no_lean_of_the_legs(mode):
    trial, random = engine_trial(mode), np.random.default_rng(0)

    def spoiled(recording):
        wander = np.cumsum(random.normal(0, 2e-5, recording.gyr_rad_s.shape), axis=0)
        return replace(recording, gyr_rad_s=recording.gyr_rad_s @ random.normal(np.eye(3), 0.03) + wander)

    errors = errors_against(trial, assess(spoiled(trial.sacrum), spoiled(trial.tibia)))
    assert (errors["cop_mm"] < 0.6, abs(errors["speed_pct"]) < 20) == (True, True)


def filtered(recording, cutoff_hz):
    sections = signal.butter(4, cutoff_hz, fs=100, output="sos")
    acc, gyr = (
        signal.sosfilt(sections, each - each[0], axis=0) + each[0] for each in (recording.acc_m_s2, recording.gyr_rad_s)
    )
    return replace(recording, acc_m_s2=acc, gyr_rad_s=gyr)


def test_a_sensors_own_filter_does_not_hide_its_noise():
    result = assess(filtered(SACRUM, 10), filtered(TIBIA, 10))
    assert result.measures["snr_high_db"] == pytest.approx(CLEAN.measures["snr_high_db"], abs=1.5)
    assert result.measures["cop_mvelo_mm_s"] == pytest.approx(CLEAN.measures["cop_mvelo_mm_s"], rel=0.02)
    assert "noise_floor_hidden" in codes(assess(filtered(SACRUM, 6), filtered(TIBIA, 6)), "warning")


@pytest.mark.parametrize("gyro", [True, False])
def test_brisk_hip_sway_is_not_headlined_as_ankle_strategy(gyro):
    omega = 2 * np.pi * 0.7
    curves = [
        np.outer(0.015 * omega**order * np.sin(omega * TIME_S + order * np.pi / 2), [0, 1, 0]) for order in range(3)
    ]
    leg, trunk = LinkMotion(*curves), LinkMotion(*(-each for each in curves))
    tibia, sacrum = (
        add_errors(Recording(TIME_S, acc, link.rate_rad_s if gyro else None), seed=seed)
        for seed, (acc, link) in enumerate(
            zip(accelerometer_readings(leg, trunk, Body(1.75)), (leg, trunk), strict=True)
        )
    )
    result = assess(sacrum, tibia)
    assert result.strategy.label == "ankle"
    assert codes(result) & {"brisk_sway", "sensors_turned", "gyro_inconsistent"} == {"brisk_sway"}
    assert standing_cards(result)[0].headline == "Uncertain"


def test_stuck_channels():
    result = assess(with_column(SACRUM, "acc_m_s2", 0, 0.05, slice(3000, None)), TIBIA)
    assert "acc_x holds one value from 30.0" in finding(result, "acc_stuck").observation
    result = assess(SACRUM, with_column(TIBIA, "gyr_rad_s", 1, 0))
    assert "gyro_stuck" in codes(result)
    assert result.measures == pytest.approx(assess(SACRUM, no_gyro(TIBIA)).measures)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_wrong_gyroscope_range(factor):
    assert "gyro_inconsistent" in codes(assess(SACRUM, replace(TIBIA, gyr_rad_s=factor * TIBIA.gyr_rad_s)))


@pytest.mark.parametrize(("size_m_s2", "severity"), [(1, "warning"), (3, "error")])
def test_a_horizontal_glitch(size_m_s2, severity):
    knock = finding(assess(with_column(SACRUM, "acc_m_s2", 0, size_m_s2, 2500), TIBIA), "knock")
    assert "at 25.0 s" in knock.observation
    assert knock.severity == severity


def test_a_sensor_on_the_table_that_is_nudged_once():
    resting = add_errors(simulate_stance(sway_scale=0, rate_hz=100).tibia)
    nudged = with_column(resting, "acc_m_s2", 0, resting.acc_m_s2[:, 0] + 0.2 * pulse(TIME_S, 20, 0.3))
    assert "not_worn_throughout" in codes(assess(SACRUM, nudged), "error")


def test_a_slipped_strap():
    slip = Rotation.from_rotvec(np.outer(TIME_S > 40, [0, np.radians(2), 0]))
    result = assess(SACRUM, replace(TIBIA, acc_m_s2=slip.apply(TIBIA.acc_m_s2)))
    assert re.search(r"tibia.* (1\.9|2\.[01])° at 40 s", finding(result, "posture_shift").observation)
    assert "doubtful" in standing_cards(result)[1].lines[-1]


@pytest.mark.parametrize(("row", "stray_s"), [(0, -1.7e9), (-1, 1e9)])
def test_one_stray_timestamp(row, stray_s):
    time_s = TIME_S.copy()
    time_s[row] = stray_s
    result = assess(replace(SACRUM, time_s=time_s), TIBIA)
    assert result.measures["strategy_index"] == pytest.approx(CLEAN.measures["strategy_index"], abs=0.01)


def test_packet_arrival_times_get_the_right_advice():
    index = np.arange(len(TIME_S))
    result = assess(replace(SACRUM, time_s=index // 10 * 0.1 + index % 10 * 1e-4), TIBIA)
    assert "--rate (about 100)" in finding(result, "gaps").advice


def test_noise_free_signals_raise_no_alarm():
    stance = simulate_stance(hip_share=0.05)
    assert codes(assess(stance.sacrum, stance.tibia)) == {"simulated", "placement_unchecked"}
