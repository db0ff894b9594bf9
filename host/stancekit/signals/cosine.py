"""The cosine transform, which treats a record as mirrored at both ends."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from stancekit.model.arrays import Array


@dataclass(frozen=True)
class CosineBasis:
    """The orthonormal transform of `count` samples into `bins` frequencies. Spectra have the bins last."""

    count: int
    bins: int
    rate_hz: float

    @classmethod
    def for_filter(cls, count: int, *, rate_hz: float, settling_s: float) -> "CosineBasis":
        """A length with large prime factors transforms five times as slowly, so it is mirrored on to a quick one.

        That is exact for a filter which forgets within `settling_s`.
        """
        bins = fft.next_fast_len(count, real=True)
        if bins != count:
            bins = fft.next_fast_len(count + round(settling_s * rate_hz), real=True)
        return cls(count, bins if bins and bins <= 2 * count else count, rate_hz)

    @property
    def frequency_hz(self) -> Array:
        return np.arange(self.bins, dtype=np.float64) * (self.rate_hz / self.bins / 2)

    def transform(self, *signals: Array) -> Array:
        """One row for each column of the signals. Four rows take the time of two, so give them together."""
        extended = np.empty((sum(each[0].size for each in signals), self.bins))
        rows = np.concatenate([np.atleast_2d(each.T) for each in signals], out=extended[:, : self.count])
        extended[:, self.count :] = rows[:, ::-1][:, : self.bins - self.count]
        return np.asarray(fft.dct(extended, norm="ortho", overwrite_x=True))

    def inverse(self, spectra: Array) -> Array:
        """One column of samples for each row. It overwrites `spectra`."""
        return np.asarray(fft.idct(spectra, norm="ortho", overwrite_x=True)[:, : self.count].T)


class StretchedCosine:
    """The frequencies above 0 and up to `top_hz` of a record, scaled so that their square is a power density.

    A length that transforms slowly is redrawn with a few more samples over the same time, which leaves the
    record's ends and its frequencies where they are.
    """

    def __init__(self, count: int, rate_hz: float, top_hz: float) -> None:
        self.count, self._duration_s = count, count / rate_hz
        self._points = fft.next_fast_len(count, real=True) or count
        self._scale = np.sqrt(2 * self._duration_s / self._points)
        self._orders = np.arange(1, min(int(2 * top_hz * self._duration_s) + 1, count))
        self.frequency_hz: Array = self._orders / (2 * self._duration_s)
        self.omega2: Array = (2 * np.pi * self.frequency_hz) ** 2

    @property
    def reversal(self) -> Array:
        """The factor that turns a spectrum into that of the record played backward."""
        return np.where(self._orders % 2, -1.0, 1.0)

    @property
    def of_ramp(self) -> Array:
        """The spectrum of a line that rises by 1 over the record."""
        return np.asarray(2 * (self.reversal - 1) / (self.omega2 * self._duration_s**1.5))

    def of_decays(self, times_s: Array) -> Array:
        """The spectrum of exp(-t / time) for each of some times that are short beside the record."""
        return np.asarray(2 / np.sqrt(self._duration_s) * times_s[:, None] / (1 + np.outer(times_s**2, self.omega2)))

    def transform(self, *signals: Array) -> Array:
        """One row for each column of the signals."""
        rows = _redrawn(np.concatenate([each.T for each in signals]), self._points)
        return np.asarray(self._scale * fft.dct(rows, norm="ortho", overwrite_x=True)[:, 1 : len(self._orders) + 1])

    def inverse(self, spectra: Array) -> Array:
        """One column of samples for each row."""
        padded = np.zeros((len(spectra), self._points))
        padded[:, 1 : len(self._orders) + 1] = spectra / self._scale
        return _redrawn(fft.idct(padded, norm="ortho", overwrite_x=True), self.count).T


def _redrawn(rows: Array, count: int) -> Array:
    """By straight lines. Each sample stands in the middle of its share of the record."""
    if rows.shape[1] == count:
        return rows
    position = (np.arange(count) + 0.5) * (rows.shape[1] / count) - 0.5
    index = np.clip(position.astype(np.intp), 0, rows.shape[1] - 2)
    before, after = rows.take(index, axis=1), rows.take(index + 1, axis=1)
    after -= before
    after *= position - index
    after += before
    return np.asarray(after)
