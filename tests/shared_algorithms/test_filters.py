"""The integer signal path against SciPy and NumPy."""

import math
from array import array

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from scripts import generate_coefficients
from stancekit_core import coefficients, resample
from stancekit_core.frame import isqrt
from stancekit_core.lowpass import PAD_SAMPLES, run_lowpass, settled_lowpass, zero_phase_lowpass
from stancekit_core.strategy import StrategyTally, strategy_label
from stancekit_core.track import ZERO, Track
from stancekit_core.viper import zeros

FILTERS = {0.5: coefficients.TILT_LOWPASS, 1.0: coefficients.WORN_LOWPASS, 3.5: coefficients.RMS_LOWPASS}
TAPS = np.reshape(coefficients.RESAMPLER_TAPS, (65, 16)).astype(int) - resample.TAP_BIAS


def resampled(values, rate_hz):
    """The output, and the times in seconds that it belongs to."""
    ring, state, block, output = zeros("H", 768), zeros("i", resample.STATE_SIZE), zeros("H", 6), []
    state[resample.STEP] = round(2**24 * rate_hz / 256)
    for index, value in enumerate(values):
        ring[6 * (index % 64)] = ring[6 * (index % 64 + 64)] = int(value) + ZERO
        if resample.resample(ring, coefficients.RESAMPLER_TAPS, state, block, index + 1, 1):
            output.append(block[0] - ZERO)
            state[resample.FILLED] = 0
    return np.array(output), resample.LEAD_SAMPLES / rate_hz + np.arange(len(output)) / 256


def test_the_coefficients_are_what_scipy_gives():
    assert generate_coefficients.TARGET.read_text(encoding="utf-8") == generate_coefficients.source()


def test_no_input_can_overflow_the_resampler():
    assert (TAPS.sum(axis=1) == 8192).all()
    assert np.maximum(TAPS, 0).sum(axis=1).max() * 2**16 < 3 * 2**28 - 2**12
    assert np.minimum(TAPS, 0).sum(axis=1).min() * 2**16 > -(2**28)


@pytest.mark.parametrize("rate_hz", [400.0, 416.7, 433.4])
@pytest.mark.parametrize(
    ("frequency_hz", "gain", "error"), [(0.5, 1, 2e-4), (5, 1, 2e-3), (20, 1, 5e-3), (129, 0, 1.2e-3), (190, 0, 1.2e-3)]
)
def test_the_resampler_keeps_sway_in_time_and_removes_what_would_alias(rate_hz, frequency_hz, gain, error):
    values, time_s = resampled(np.rint(30000 * np.sin(2 * np.pi * frequency_hz * np.arange(900) / rate_hz)), rate_hz)
    assert np.abs(values / 30000 - gain * np.sin(2 * np.pi * frequency_hz * time_s)).max() < error


def test_overshoot_at_full_scale_is_clamped_not_wrapped():
    values, _ = resampled(np.repeat([-32768, 32767, -32768], 60), 416.7)
    assert (values.min(), values.max()) == (-32768, 32767)
    assert np.count_nonzero(np.diff(values > 0)) == 2


@pytest.mark.parametrize("cutoff_hz", FILTERS)
def test_the_low_pass_is_scipys_butterworth(cutoff_hz):
    values = np.random.default_rng(1).integers(-(2**23), 2**23, 1000)
    sections = signal.butter(4, cutoff_hz, fs=32, output="sos")
    causal, both_ways = array("i", values), array("i", [*values, *[0] * PAD_SAMPLES])
    run_lowpass(settled_lowpass(FILTERS[cutoff_hz], 0), causal, 0, 1000, 1, 1)
    zero_phase_lowpass(FILTERS[cutoff_hz], both_ways, 1000)
    for ours, expected in (
        (causal, signal.sosfilt(sections, values)),
        (both_ways[:1000], signal.sosfiltfilt(sections, values, padtype="even", padlen=PAD_SAMPLES)),
    ):
        assert np.std(ours - expected) < 2e-3 * expected.std()


@pytest.mark.parametrize("cutoff_hz", FILTERS)
def test_no_input_can_take_a_filter_state_past_eight_times_its_size(cutoff_hz):
    state, impulse, total = settled_lowpass(FILTERS[cutoff_hz], 0), array("i", [2**24, *[0] * 999]), np.zeros(10)
    for at in range(1000):
        run_lowpass(state, impulse, at, at + 1, 1, 0)
        total += np.abs(state)
    assert total[[3, 4, 8, 9]].max() < 8 * 2**24


def test_the_track_is_a_centred_triangular_mean():
    samples = np.random.default_rng(2).integers(30000, 36000, (256, 6))
    track = Track(256)
    for part in np.split(samples, [5, 100, 101, 200]):
        track.add_samples(array("H", part.ravel()), len(part))
    expected = np.convolve(samples[:, 1] - samples[0, 1], signal.windows.triang(15) / 8, "same")[::8]
    assert np.abs((np.array(track.values[1::3]) - ZERO) / 4 - expected).max() <= 0.125


@given(st.integers(0, 2**31), st.integers(8, 24), st.integers(8, 24), st.floats(-1, 1))
def test_the_covariance_index_is_pearsons_r_at_any_size(seed, trunk_bits, leg_bits, mixing):
    first, second = np.random.default_rng(seed).uniform(-1, 1, (2, 64))
    trunk = (first * 2**trunk_bits + 2**25).astype(int)
    leg = ((mixing * first + (1 - abs(mixing)) * second) * 2**leg_bits - 2**25).astype(int)
    tally = StrategyTally(array("i", trunk), array("i", leg))
    tally.advance(0, 64)
    assert tally.latest_q10 / 1024 == pytest.approx(np.corrcoef(trunk, leg)[0, 1], abs=0.002)


def test_windows_start_every_tenth_of_a_second_and_unknown_ones_are_skipped():
    wave = array("i", (1e5 * np.sin(np.arange(1920) / 9)).astype(int))
    tally = StrategyTally(wave, array("i", [-value for value in wave]))
    tally.advance(320, 1920)
    assert tally.counts() == {"windows": 481, "skipped": 100, "in_phase": 0, "counter_phase": 481}


def test_a_motionless_window_is_in_neither_phase():
    still = array("i", [5000] * 64)
    tally = StrategyTally(still, still)
    tally.advance(0, 64)
    assert (tally.windows, tally.in_phase, tally.counter_phase) == (1, 0, 0)


def test_the_label_changes_just_beyond_four_tenths():
    counts = [(41, 0), (50, 10), (10, 50), (0, 41)]
    assert [strategy_label(100, *each) for each in counts] == ["ankle", "mixed", "mixed", "hip"]


@given(st.integers(0, 2**120))
def test_isqrt(value):
    assert isqrt(value) == math.isqrt(value)
