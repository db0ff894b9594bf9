"""The sine-multitaper spectrum (Riedel and Sidorenko 1995)."""

from functools import lru_cache

import numpy as np
from scipy import fft

from stancekit.model.arrays import Array
from stancekit.signals.spectra import Spectra, density

SINE_TAPERS = 8


def multitaper_density(values: Array, *, rate_hz: float, up_to_hz: float) -> tuple[Array, Array]:
    """Frequencies, 1 / duration apart, and the one-sided power density of a signal about its mean."""
    count, centred = len(values), values - values.mean()
    top = min(int(up_to_hz * count / rate_hz) + 1, count // 2)
    if fft.next_fast_len(count, real=True) == count:
        power = density(np.asarray(fft.rfft(_sine_tapers(count) * centred)[:, : top + 1], np.complex128))
    else:
        power = _power_by_chirp(centred, top)
    return np.arange(top + 1, dtype=np.float64) * (rate_hz / count), power * (2 / rate_hz)


@lru_cache(maxsize=1)
def _sine_tapers(count: int) -> Array:
    phase = np.pi * np.arange(1, count + 1) / (count + 1)
    twice_cosine = 2 * np.cos(phase)
    tapers = [np.zeros(count), np.sqrt(2 / (count + 1)) * np.sin(phase)]
    while len(tapers) <= SINE_TAPERS:
        tapers.append(twice_cosine * tapers[-1] - tapers[-2])  # sin (k + 1) x from sin k x and sin (k - 1) x
    return np.array(tapers[1:])


def _power_by_chirp(centred: Array, top: int) -> Array:
    """The same power in bins 0 to `top`, by Bluestein's convolution, for a length that transforms slowly.

    Two tapers share each complex row, and their power is the mean of its bins k and -k. SciPy's own chirp
    transform lies in scipy.signal, which takes a second to import.
    """
    tapers, kernel = _chirps(len(centred), top)
    spectra = fft.fft(tapers * centred, len(kernel))
    spectra *= kernel
    power = density(np.asarray(fft.ifft(spectra, overwrite_x=True)[:, len(centred) - 1 :][:, : 2 * top + 1]))
    return np.asarray(power[top:] + power[top::-1]) / 4


@lru_cache(maxsize=1)
def _chirps(count: int, top: int) -> tuple[Spectra, Spectra]:
    chirp = np.exp(1j * np.pi / count * (np.arange(count + top) ** 2 % (2 * count)))
    kernel = chirp[np.abs(np.arange(1 - count - top, top + 1))]
    tapers = _sine_tapers(count)
    paired = (tapers[::2] + 1j * tapers[1::2]) * chirp[:count].conj()
    return paired, np.asarray(fft.fft(kernel, fft.next_fast_len(len(kernel))), np.complex128)
