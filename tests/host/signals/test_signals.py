import numpy as np
import pytest
from scipy import signal

from stancekit.signals.filters import derivative, highpass, integral, lowpass, lowpass_gain
from stancekit.signals.multitaper import multitaper_density
from stancekit.signals.resample import even_out, resample
from stancekit.signals.runs import longest_free_span
from stancekit.signals.spectra import density, segment_spectra
from tests.support import reference

NOISE = np.random.default_rng(0).normal(size=(6000, 2))
TIME_S = np.arange(6000) / 100


@pytest.mark.parametrize("count", [6000, 5987, 4001])
@pytest.mark.parametrize(("ours", "kind", "cutoff_hz"), [(lowpass, "lowpass", 0.5), (highpass, "highpass", 0.15)])
def test_filters_are_scipys_butterworth_with_mirrored_ends(count, ours, kind, cutoff_hz):
    expected = reference.mirrored_filter(NOISE[:count], kind, cutoff_hz, 100)
    np.testing.assert_allclose(ours(NOISE[:count], cutoff_hz, rate_hz=100), expected, atol=1e-6)


def test_gain_is_that_of_two_passes():
    frequency_hz, response = signal.sosfreqz(signal.butter(4, 5, fs=100, output="sos"), fs=100)
    np.testing.assert_allclose(lowpass_gain(frequency_hz, 5, rate_hz=100), np.abs(response) ** 2, atol=1e-12)


def test_a_noisy_end_sample_does_not_become_sway():
    values = np.zeros(2000)
    values[[0, -1]] = 1
    assert np.abs(reference.lowpass(values, 0.5, 100)).max() > 0.9
    assert np.abs(lowpass(values, 0.5, rate_hz=100)).max() < 0.03


def test_derivative_and_integral_of_a_sine():
    omega = 2 * np.pi * 5
    np.testing.assert_allclose(
        derivative(np.sin(omega * TIME_S), rate_hz=100)[2:-2] / omega, np.cos(omega * TIME_S)[2:-2], atol=4e-4
    )
    np.testing.assert_allclose(integral(np.cos(TIME_S), rate_hz=100), np.sin(TIME_S), atol=1e-5)


@pytest.mark.parametrize("rate_hz", [100, 25.1])
def test_welch_density_is_scipys(rate_hz):
    frequency_hz, spectra = segment_spectra(NOISE, rate_hz=rate_hz, segment_s=10)
    expected_hz, expected = signal.welch(NOISE.T, rate_hz, nperseg=round(10 * rate_hz))
    np.testing.assert_allclose(frequency_hz, expected_hz)
    np.testing.assert_allclose(density(spectra)[:, 1:-1], expected[:, 1:-1])


def test_multitaper_density_holds_the_variance():
    frequency_hz, power = multitaper_density(3 * np.sin(2 * np.pi * TIME_S) + 7, rate_hz=100, up_to_hz=50)
    assert power.sum() * frequency_hz[1] == pytest.approx(4.5, rel=1e-3)


@pytest.mark.parametrize(("count", "up_to_hz"), [(6000, 5), (5987, 5), (5986, 50), (151, 50), (151, 5)])
def test_multitaper_density_is_the_mean_of_eight_periodograms(count, up_to_hz):
    values = NOISE[:count, 0]
    tapers = np.sin(np.outer(np.arange(1, 9), np.arange(1, count + 1)) * np.pi / (count + 1))
    spectra = [signal.periodogram(values, 100, window=taper, return_onesided=False) for taper in tapers]
    frequency_hz, power = multitaper_density(values, rate_hz=100, up_to_hz=up_to_hz)
    assert frequency_hz[-1] > up_to_hz - 100 / count
    np.testing.assert_allclose(frequency_hz, np.abs(spectra[0][0][: len(power)]))
    np.testing.assert_allclose(power, 2 * np.mean([each for _, each in spectra], axis=0)[: len(power)], rtol=1e-8)


@pytest.mark.parametrize("rate_hz", [20, 59.7, 100, 128, 200, 416.7, 2000])
def test_resampling_keeps_5_hz(rate_hz):
    time_s = 3 + np.arange(round(10 * rate_hz)) / rate_hz
    even = even_out(time_s, np.sin(2 * np.pi * 5 * time_s)[:, None], rate_hz=rate_hz)
    values = resample(even, start_s=4.003, count=800, rate_hz=100)[:, 0]
    np.testing.assert_allclose(values, np.sin(2 * np.pi * 5 * (4.003 + TIME_S[:800])), atol=4e-3)


def test_resampling_does_not_fold_vibration_into_sway():
    time_s = np.arange(2560) / 256
    even = even_out(time_s, np.sin(2 * np.pi * 99 * time_s)[:, None], rate_hz=256)
    assert np.abs(resample(even, start_s=1, count=800, rate_hz=100)).max() < 1e-3


@pytest.mark.parametrize(
    ("blocked", "free"),
    [([], (0, 10)), ([(2, 3), (2.5, 4), (9, 12)], (4, 9)), ([(-1, 1), (20, 30)], (1, 10)), ([(1, 8), (2, 3)], (8, 10))],
)
def test_longest_free_span(blocked, free):
    assert longest_free_span((0, 10), blocked) == free
