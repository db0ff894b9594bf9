"""Zero-phase filters, derivative and integral of evenly sampled signals."""

from functools import lru_cache

import numpy as np
from scipy import signal

from stancekit.arrays import Array

BUTTERWORTH_ORDER = 4
SETTLING_CYCLES = 5  # of the cut-off; the start-up transient is then below 1e-5


@lru_cache(maxsize=64)
def _design(cutoff_hz: float, rate_hz: float) -> tuple[Array, Array]:
    sections = np.asarray(signal.butter(BUTTERWORTH_ORDER, cutoff_hz, fs=rate_hz, output="sos"), np.float64)
    return sections, np.asarray(signal.sosfilt_zi(sections), np.float64)


def lowpass(values: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """Fourth-order Butterworth low-pass, run both ways, on a record mirrored at its ends.

    SciPy's default padding pins the output to the first and last raw samples, which turns their noise
    into sway, and `sosfiltfilt` cannot mirror more than once, which a short record needs.
    """
    sections, steady_state = _design(cutoff_hz, rate_hz)
    pad = round(SETTLING_CYCLES * rate_hz / cutoff_hz)
    rows = np.pad(np.atleast_2d(values.T), ((0, 0), (pad, pad)), mode="reflect")
    for _ in range(2):
        rows = signal.sosfilt(sections, rows, zi=steady_state[:, None, :] * rows[None, :, :1])[0][:, ::-1]
    return np.asarray(rows[:, pad:-pad].T.reshape(values.shape), np.float64)


def lowpass_gain(frequency_hz: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """The amplitude gain of `lowpass` below half the rate."""
    warped = np.tan(np.pi * frequency_hz / rate_hz) / np.tan(np.pi * cutoff_hz / rate_hz)
    return np.asarray(1 / (1 + warped ** (2 * BUTTERWORTH_ORDER)))


def highpass(values: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """The matching high-pass: run both ways, Butterworth low- and high-pass gains add up to one."""
    return values - lowpass(values, cutoff_hz, rate_hz=rate_hz)


def derivative(values: Array, *, rate_hz: float) -> Array:
    """Rate of change by five-point differences, within 0.04 % up to a twentieth of the rate."""
    slope: Array = np.gradient(values, axis=0)
    slope[2:-2] = (8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])) / 12
    return slope * rate_hz


def integral(values: Array, *, rate_hz: float) -> Array:
    """Running trapezoidal integral that starts from zero."""
    return np.asarray((np.cumsum(values, axis=0) - (values + values[0]) / 2) / rate_hz)


def linear_trend(values: Array) -> Array:
    """The least-squares straight line through each column."""
    ramp = np.arange(len(values)) - (len(values) - 1) / 2
    return np.asarray(values.mean(axis=0) + np.multiply.outer(ramp, ramp @ values / (ramp @ ramp)))
