"""Welch's spectra."""

from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from stancekit.model.arrays import Array, Mask

Spectra: TypeAlias = NDArray[np.complex128]

_EDGE_HZ = 1e-9  # keeps a bin that lies on a band edge from falling either side by rounding


def segment_spectra(values: Array, *, rate_hz: float, segment_s: float) -> tuple[Array, Spectra]:
    """Frequencies and spectra of half-overlapping, mean-free Hann segments, shaped (segment, ..., bin).

    The mean over segments of conj(a) * b is Welch's one-sided cross-spectral density. Keeping the
    segments lets every auto- and cross-spectrum share one transform.
    """
    length = min(round(segment_s * rate_hz), len(values))
    segments = sliding_window_view(values, length, axis=0)[:: length - length // 2]
    centred = segments - segments.mean(axis=-1, keepdims=True)
    centred *= _hann(length, rate_hz)
    spectra = fft.rfft(centred)
    return np.arange(length // 2 + 1, dtype=np.float64) * (rate_hz / length), np.asarray(spectra, np.complex128)


@lru_cache(maxsize=4)
def _hann(length: int, rate_hz: float) -> Array:
    window = np.hanning(length + 1)[:-1]
    return np.asarray(window * np.sqrt(2 / (rate_hz * (window @ window))))


def density(spectra: Spectra) -> Array:
    """Welch's power spectral density from `segment_spectra`."""
    return np.asarray((spectra.real**2 + spectra.imag**2).mean(axis=0))


def in_band(frequency_hz: Array, above_hz: float, up_to_hz: float) -> Mask:
    """The bins with above_hz < f <= up_to_hz."""
    return (frequency_hz > above_hz + _EDGE_HZ) & (frequency_hz <= up_to_hz + _EDGE_HZ)
