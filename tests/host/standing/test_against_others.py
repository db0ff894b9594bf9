"""The whole analysis against real recordings, plain SciPy and a physics engine."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.signal import welch

import stancekit
from stancekit.signals import cosine
from stancekit.sim.sensor import SensorErrors, add_errors
from stancekit.standing.body.dynamics import inverse_dynamics
from stancekit.standing.body.kinematics import LinkMotion, accelerometer_readings
from stancekit.standing.body.proportions import Body
from tests.support import reference
from tests.support.data import real_data
from tests.support.physics import MODES_DEG, RATE_HZ, engine_trial, errors_against
from tests.support.trials import assess, codes, no_gyro, worn_pair

# Plain SciPy on Barshan and Altun's standing recordings (UCI data set 256).
EXPECTED = {
    "p1": (0.191, 0.219, 0.04, 0.155),
    "p4": (0.378, 0.154, 0.59, 0.089),
    "p5": (0.476, 0.167, 0.85, 0.084),
    "p8": (0.116, 0.132, 0.33, 0.088),
}


@pytest.mark.parametrize("pair", EXPECTED)
def test_real_pairs(pair):
    paths = real_data(f"standing/{pair}_trunk.csv"), real_data(f"standing/{pair}_leg.csv")
    result = stancekit.analyze(*paths, sacrum_forward="+z", tibia_forward="+y", height_m=1.7)
    low, high, index, rms = EXPECTED[pair]
    assert (result.measures["msc_low"], result.measures["msc_high"]) == pytest.approx((low, high), abs=0.01)
    assert result.measures["strategy_index"] == pytest.approx(index, abs=0.03)
    assert result.measures["acc_rms_ap_m_s2"] == pytest.approx(rms, rel=0.02)
    assert (result.trust, result.settings["duration_s"]) == ("good", 60)
    assert "sensors_turned" in codes(stancekit.analyze(*paths, sacrum_forward="+z", tibia_forward="-y"), "error")


@pytest.mark.parametrize(("pair", "end_s"), [("p1", 30.01), ("p4", 20.03), ("p8", 14.99), ("p5", 45.07)])
def test_redrawing_an_uneven_length_leaves_noisy_recordings_as_they_are(pair, end_s, monkeypatch):
    paths = real_data(f"standing/{pair}_trunk.csv"), real_data(f"standing/{pair}_leg.csv")
    run = partial(assess, *paths, sacrum_forward="+z", tibia_forward="+y", end_s=end_s)
    quick = run()
    monkeypatch.setattr(cosine.fft, "next_fast_len", lambda count, real=False: count)
    exact = run()
    for name in ("cop_mvelo_mm_s", "cop_rdist_mm", "ankle_moment_rms_sagittal_nm_kg"):
        assert exact.measures[name] != quick.measures[name] == pytest.approx(exact.measures[name], rel=0.02)


@pytest.mark.parametrize("hip_share", [0.0, 0.1, 1.0])
def test_plain_scipy_at_the_recorded_rate(hip_share):
    pair = worn_pair(hip_share=hip_share)
    measures = assess(*pair).measures
    trunk, leg = (reference.forward_acceleration(each.acc_m_s2, [1, 0, 0]) for each in pair)
    expected = reference.band_coherence(trunk, leg, 256)
    assert (measures["msc_low"], measures["msc_high"]) == pytest.approx(expected, abs=0.002)
    index = reference.looped_strategy_index(trunk, leg, 256, padtype="even", padlen=2560)
    assert measures["strategy_index"] == pytest.approx(index, abs=0.005)
    assert measures["acc_rms_ap_m_s2"] == pytest.approx(reference.lowpass(trunk, 3.5, 256).std(), rel=0.002)


@pytest.mark.parametrize("mode", MODES_DEG)
def test_physics_engine(mode):
    trial = engine_trial(mode)
    assert 8 <= trial.cop_speed_mm_s <= 10
    result = assess(trial.sacrum, trial.tibia)
    errors = errors_against(trial, result)
    assert errors["cop_mm"] < 0.6
    assert abs(errors["speed_pct"]) < 20
    assert max(errors["ankle_nm_kg"], errors["hip_nm_kg"], errors["force_n_kg"]) < 0.005
    assert errors["com_mm"] < 0.2
    assert errors["lean_deg"] < 0.02
    assert result.strategy.label == mode
    assert codes(result, "error", "warning") == set()
    true_com_acc = trial.smooth(trial.ground_force_n_kg[:, :2], 3.5)
    assert result.measures["com_acc_rms_m_s2"] == pytest.approx(np.hypot(*true_com_acc.std(axis=0)), rel=0.03)
    true_moment_nm = 70 * trial.smooth(trial.ankle_moment_nm_kg[:, 1]).std()
    assert result.measures["ankle_moment_rms_sagittal_nm"] == pytest.approx(true_moment_nm, rel=0.02)


@pytest.mark.parametrize("duration_s", [30, 30.11])  # 3011 samples, a prime, are redrawn before each transform
def test_large_sway_in_three_dimensions(duration_s):
    trial = engine_trial("mixed", scale=16, duration_s=duration_s)
    assert np.degrees(np.abs(trial.trunk_rotation_rad).max()) > 8
    errors = errors_against(trial, assess(trial.sacrum, trial.tibia))
    assert errors["cop_mm"] < 0.04 * trial.cop_mm.std(axis=0).max()
    assert abs(errors["speed_pct"]) < 5


def test_newton_euler_on_the_engines_own_motion():
    trial = engine_trial("mixed", scale=15, duration_s=30, tilt_deg=0, noisy=False, on_skin=False)

    def link(rotation):
        rate = np.gradient(rotation, axis=0) * RATE_HZ
        return LinkMotion(rotation, rate, np.gradient(rate, axis=0) * RATE_HZ)

    leg, trunk = link(trial.leg_rotation_rad), link(trial.trunk_rotation_rad)
    dynamics, inner = inverse_dynamics(leg, trunk, Body(1.75)), slice(3, -3)
    np.testing.assert_allclose(1000 * dynamics.cop_m[inner], trial.cop_mm[inner], atol=0.3)
    np.testing.assert_allclose(1000 * dynamics.com_m, trial.com_mm, atol=1e-6)
    np.testing.assert_allclose(dynamics.ground_force_n_kg[inner], trial.ground_force_n_kg[inner], atol=3e-3)
    np.testing.assert_allclose(dynamics.hip_moment_nm_kg[inner, :2], trial.hip_moment_nm_kg[inner, :2], atol=3e-3)
    for ours, engines in zip(accelerometer_readings(leg, trunk, Body(1.75)), (trial.tibia, trial.sacrum), strict=True):
        np.testing.assert_allclose(ours[inner], engines.acc_m_s2[inner], atol=5e-3)
    np.testing.assert_allclose(
        trunk.to_link_axes(trunk.angular_velocity_rad_s)[inner], trial.sacrum.gyr_rad_s[inner], atol=2e-3
    )


def test_noise_does_not_lengthen_a_very_still_persons_path():
    trial = engine_trial("ankle", scale=0.5)
    result = assess(trial.sacrum, trial.tibia)
    assert result.measures["cop_noise_pct"] > 15
    assert abs(errors_against(trial, result)["speed_pct"]) < 5


@pytest.mark.parametrize(("scale", "is_limited"), [(1, False), (0.15, True)])
def test_poor_sensors_do_not_speed_up_the_cop_and_are_named_where_they_hide_it(scale, is_limited):
    trial = engine_trial("mixed", noisy=False, scale=scale)
    poor = SensorErrors(acc_noise_m_s2_rthz=4e-3, gyro_noise_rad_s_rthz=1e-3)
    result = assess(add_errors(trial.sacrum, poor, seed=1), add_errors(trial.tibia, poor, seed=2))
    assert ("noisy_cop" in result.limits.get("cop_mvelo_mm_s", ())) == is_limited
    assert is_limited or abs(errors_against(trial, result)["speed_pct"]) < 25


@pytest.mark.parametrize("mode", MODES_DEG)
def test_without_gyroscopes(mode):
    trial = engine_trial(mode)
    result = assess(no_gyro(trial.sacrum), no_gyro(trial.tibia))
    errors = errors_against(trial, result)
    assert errors["cop_mm"] < 1.5
    assert abs(errors["speed_pct"]) < 25
    assert "no_gyro" in codes(result, "warning")


def test_signal_to_noise_is_that_of_the_added_noise():
    trial = engine_trial("hip", noisy=False, tilt_deg=0)
    noisy = [add_errors(each, seed=seed) for seed, each in enumerate((trial.sacrum, trial.tibia))]
    measures = assess(*noisy).measures
    _, power = welch(trial.tibia.acc_m_s2[:, 0], RATE_HZ, nperseg=10 * RATE_HZ)
    for band, bins in (("low", slice(1, 11)), ("high", slice(11, 51))):
        expected_db = 10 * np.log10(power[bins].mean() / (70e-6 * 9.80665) ** 2)
        assert measures[f"snr_{band}_tibia_db"] == pytest.approx(expected_db, abs=1)


def test_sensor_heights_can_be_given():
    body = Body(1.75, replace(stancekit.Proportions(), sacrum_sensor_height=0.72, tibia_sensor_height=0.28))
    pair = worn_pair(hip_share=0.5, body=body)
    assert assess(*pair).measures["model_fit_pct"] < 95
    assert assess(*pair, sacrum_height_m=1.26, tibia_height_m=0.49).measures["model_fit_pct"] > 99
