"""Each formula against answers that can be worked out on paper."""

import math

import numpy as np
import pytest
from scipy import spatial, stats

from stancekit.standing.body.dynamics import inverse_dynamics
from stancekit.standing.body.kinematics import LinkMotion
from stancekit.standing.body.proportions import Body
from stancekit.standing.measures.acceleration import isway, whitney
from stancekit.standing.measures.cancellation import cancellation
from stancekit.standing.measures.coherence import coherence
from stancekit.standing.measures.strategy import strategy
from stancekit.standing.measures.sway import axis_sway, planar_sway, sway_spectrum

RATE_HZ = 100
TIME_S = np.arange(6000) / RATE_HZ
NOISE = np.random.default_rng(1).normal(size=(2, 6000))


def sine(frequency_hz, phase_rad=0.0):
    return np.sin(2 * np.pi * frequency_hz * TIME_S + phase_rad)


def test_circle():
    radius, frequency_hz = 4.0, 0.5
    sway = planar_sway(radius * sine(0.5) + 30, radius * sine(0.5, np.pi / 2) - 7, rate_hz=RATE_HZ)
    speed = 2 * math.pi * radius * frequency_hz
    assert (sway.mean_distance, sway.rms_distance, sway.extent) == pytest.approx((radius, radius, 2 * radius))
    assert (sway.mean_speed, sway.path, sway.mean_frequency_hz) == pytest.approx((speed, 60 * speed, 0.5), rel=1e-3)
    assert sway.swept_area_per_s == pytest.approx(math.pi * radius**2 * frequency_hz, rel=1e-3)
    assert sway.confidence_ellipse == pytest.approx(3 * math.pi * radius**2)
    assert sway.confidence_circle == pytest.approx(math.pi * radius**2)


def test_sine_along_one_axis():
    sway = axis_sway(3 * sine(1.0), rate_hz=RATE_HZ)
    assert (sway.rms_distance, sway.mean_distance, sway.extent) == pytest.approx((3 / 2**0.5, 6 / math.pi, 6), rel=1e-3)
    assert sway.mean_frequency_hz == pytest.approx(1.111, abs=1e-3)
    assert sway.spectrum.power == pytest.approx(4.5, rel=1e-3)
    assert (sway.spectrum.median_hz, sway.spectrum.centroid_hz) == pytest.approx((1, 1), abs=0.02)
    assert sway.spectrum.dispersion < 0.06


def test_two_tones_and_the_band_limits():
    spectrum = sway_spectrum(sine(1) + 2 * sine(3) + 5 * sine(8) + sine(1 / 60), rate_hz=RATE_HZ)
    assert spectrum.centroid_hz == pytest.approx(math.sqrt((1 + 4 * 9) / 5), rel=0.01)
    assert spectrum.dispersion == pytest.approx(math.sqrt(1 - 13**2 / (5 * 37)), rel=0.03)
    assert (spectrum.median_hz, spectrum.f95_hz) == pytest.approx((3, 3), abs=0.08)


def test_ellipse_and_extent_against_scipy():
    ap, ml = NOISE[0, :50], NOISE[0, :50] + NOISE[1, :50]
    sway = planar_sway(ap, ml, rate_hz=RATE_HZ)
    scale = stats.f.ppf(0.95, 2, 48) * 2 * 49 * 51 / (50 * 48)
    assert sway.prediction_ellipse == pytest.approx(math.pi * scale * math.sqrt(np.linalg.det(np.cov(ap, ml))))
    assert sway.extent == pytest.approx(spatial.distance.pdist(np.column_stack([ap, ml])).max(), rel=4e-5)
    assert sway.spectrum is None


def test_isway_of_a_circle():
    size, omega = 0.05, 2 * math.pi * 0.8
    result = isway(size * np.column_stack([sine(0.8), sine(0.8, np.pi / 2)]), rate_hz=RATE_HZ)
    assert result.jerk_m2_s5 == pytest.approx(0.5 * (size * omega) ** 2 * 60, rel=5e-3)
    assert result.mean_velocity_m_s == pytest.approx(size / omega, rel=0.03)
    assert (result.sway.rms_distance, result.rms_ap_m_s2) == pytest.approx((size, size / 2**0.5), rel=1e-3)


def test_whitney_uses_seconds_5_to_45():
    outside = 9 * ((TIME_S < 1) | (TIME_S > 49))
    result = whitney(2 * sine(0.25) + sine(10) + outside, rate_hz=RATE_HZ)
    assert (result.npl, result.rms, result.p2p) == pytest.approx((4 * 2 * 0.25, 2**0.5, 4), rel=1e-3)


@pytest.mark.parametrize(("factor", "index"), [(1, 0.8075), (-1, 1.4642), (-2, 2.738)])
def test_cancellation(factor, index):
    result = cancellation(factor * NOISE[0], NOISE[0])
    assert result.index == pytest.approx(index, rel=1e-3)
    assert result.correlation == pytest.approx(np.sign(factor))
    assert result.amplitude_ratio == pytest.approx(0.289 * abs(factor), rel=1e-3)


def test_unrelated_segments_do_not_cancel():
    assert cancellation(*NOISE).index == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("sign", "phase_rad", "label"), [(1, 0, "ankle"), (-1, math.pi, "hip")])
def test_coherence_is_blind_to_the_phase_that_strategy_sees(sign, phase_rad, label):
    spectrum = coherence(NOISE[0], sign * 3 * NOISE[0], rate_hz=RATE_HZ)
    assert (spectrum.msc_low, spectrum.msc_high) == pytest.approx((1, 1))
    assert spectrum.band_phase_rad("low") == pytest.approx(phase_rad, abs=1e-9)
    pattern = strategy(NOISE[0], sign * 3 * NOISE[0], rate_hz=RATE_HZ)
    assert (pattern.index, pattern.label, len(pattern.time_s)) == (sign, label, 581)


def test_phase_is_positive_when_the_leg_leads():
    spectrum = coherence(NOISE[0, :-5], NOISE[0, 5:], rate_hz=RATE_HZ)
    np.testing.assert_allclose(spectrum.phase_rad, 2 * np.pi * spectrum.frequency_hz * 0.05, atol=0.05)


def test_strategy_counts_time_in_each_pattern():
    pattern = strategy(sine(0.25), sine(0.25) * np.where(TIME_S < 40, 1, -1), rate_hz=RATE_HZ)
    assert (pattern.in_phase_pct, pattern.counter_phase_pct) == pytest.approx((67, 33), abs=2)
    assert pattern.in_phase_pct + pattern.counter_phase_pct + pattern.undefined_pct == pytest.approx(100)
    assert pattern.label == "mixed"


def test_a_motionless_leg_is_in_neither_phase():
    assert strategy(sine(0.25), np.full(6000, 0.3), rate_hz=RATE_HZ).undefined_pct == 100


@pytest.mark.parametrize("duration_s", [20, 60])
def test_chance_levels_are_those_of_unrelated_noise(duration_s):
    pairs = np.random.default_rng(2).normal(size=(400, 2, 20 * duration_s))
    spectra = [coherence(*pair, rate_hz=20) for pair in pairs]
    msc = np.array([spectrum.msc[1:] for spectrum in spectra])
    assert msc.mean() == pytest.approx(spectra[0].chance, rel=0.03)
    assert (msc > spectra[0].chance_95).mean() == pytest.approx(0.05, abs=0.008)
    patterns = [strategy(*pair, rate_hz=20) for pair in pairs]
    assert np.std([pattern.index for pattern in patterns]) == pytest.approx(patterns[0].chance_sd, rel=0.15)


def test_a_still_lean_puts_the_cop_under_the_com():
    lean = LinkMotion(np.tile([0, 0.1, 0], (3, 1)), np.zeros((3, 3)), np.zeros((3, 3)))
    dynamics = inverse_dynamics(lean, lean, Body(2.0))
    com_ahead_m = 2.0 * (0.293 * 0.307 + 0.678 * (0.491 + 0.1803)) * math.sin(0.1)
    assert dynamics.cop_m[0] == pytest.approx([com_ahead_m, 0])
    assert dynamics.com_m[0, 0] == pytest.approx(com_ahead_m)
    assert dynamics.ground_force_n_kg[0] == pytest.approx([0, 0, 9.80665])
    assert dynamics.hip_moment_nm_kg[0, 1] == pytest.approx(-0.678 * 9.80665 * 0.3606 * math.sin(0.1))
