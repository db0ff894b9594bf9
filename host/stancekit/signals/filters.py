"""Zero-phase filters, derivative, integral and trend of evenly sampled signals."""

from functools import lru_cache

import numpy as np

from stancekit.model.arrays import Array
from stancekit.signals.cosine import CosineBasis

BUTTERWORTH_ORDER = 4
SETTLING_CYCLES = 5  # of the cut-off; what lies further away reaches the output by less than 1e-5


def lowpass(values: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """Fourth-order Butterworth low-pass, run both ways, on a record mirrored at its ends.

    SciPy's default padding pins the output to the first and last raw samples, which turns their noise into
    sway. The cosine transform mirrors without end, so the filter's gain applied there is exactly this filter.
    """
    basis = CosineBasis.for_filter(len(values), rate_hz=rate_hz, settling_s=SETTLING_CYCLES / cutoff_hz)
    spectra = basis.transform(values)
    spectra *= cosine_gain(basis, cutoff_hz)
    return basis.inverse(spectra).reshape(values.shape)


def cosine_gain(basis: CosineBasis, cutoff_hz: float) -> Array:
    """The gain of `lowpass` at each bin of a transform."""
    return _cosine_gain(basis.bins, basis.rate_hz, cutoff_hz)


@lru_cache(maxsize=16)
def _cosine_gain(bins: int, rate_hz: float, cutoff_hz: float) -> Array:
    return lowpass_gain(CosineBasis(bins, bins, rate_hz).frequency_hz, cutoff_hz, rate_hz=rate_hz)


def lowpass_gain(frequency_hz: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """The amplitude gain of `lowpass` below half the rate."""
    warped = np.tan(np.pi * frequency_hz / rate_hz) / np.tan(np.pi * cutoff_hz / rate_hz)
    return np.asarray(1 / (1 + (warped**2) ** BUTTERWORTH_ORDER))


def highpass(values: Array, cutoff_hz: float, *, rate_hz: float) -> Array:
    """The matching high-pass: run both ways, Butterworth low- and high-pass gains add up to one."""
    return values - lowpass(values, cutoff_hz, rate_hz=rate_hz)


def derivative(values: Array, *, rate_hz: float) -> Array:
    """Rate of change by five-point differences, within 0.04 % up to a twentieth of the rate."""
    if len(values) < 5:
        return np.asarray(np.gradient(values, axis=0) * rate_hz)
    slope = np.empty_like(values, dtype=np.float64)
    slope[2:-2] = 8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])
    slope[[1, -2]] = 6 * (values[[2, -1]] - values[[0, -3]])
    slope[[0, -1]] = 12 * (values[[1, -1]] - values[[0, -2]])
    slope *= rate_hz / 12
    return slope


def integral(values: Array, *, rate_hz: float) -> Array:
    """Running trapezoidal integral that starts from zero."""
    areas = np.zeros_like(values, dtype=np.float64)
    np.cumsum(values[1:] + values[:-1], axis=0, out=areas[1:])
    areas *= 0.5 / rate_hz
    return areas


def linear_trend(values: Array) -> Array:
    """The least-squares straight line through each column."""
    ramp = np.arange(len(values)) - (len(values) - 1) / 2
    # Not a matrix product: waking BLAS's threads costs more than the sum.
    slope = np.einsum("i,i...", ramp, values) / ((len(values) ** 3 - len(values)) / 12)
    return np.asarray(values.mean(axis=0) + np.multiply.outer(slope, ramp).T)


def median(values: Array) -> Array:
    """Of each column, which must hold no NaN. NumPy's general one is slow on small arrays."""
    middle = len(values) // 2
    parted = np.partition(values, middle, axis=0)
    return np.asarray(parted[middle] if len(values) % 2 else (parted[middle] + parted[:middle].max(axis=0)) / 2)
