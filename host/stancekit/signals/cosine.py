"""The cosine transform, which treats a record as mirrored at both ends."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from stancekit.arrays import Array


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

    @classmethod
    def for_statistics(cls, count: int, *, rate_hz: float) -> "CosineBasis":
        """Mirrored samples count twice in a power, so this adds as few as it can: 0.4 % on average."""
        return cls(count, fft.next_fast_len(count) or count, rate_hz)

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
