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
    def of(cls, count: int, *, rate_hz: float, settling_s: float) -> "CosineBasis":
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

    def transform(self, values: Array) -> Array:
        rows = values.T
        if self.bins == self.count:
            return np.asarray(fft.dct(rows, norm="ortho"))
        extended = np.empty((*rows.shape[:-1], self.bins))
        extended[..., : self.count] = rows
        extended[..., self.count :] = rows[..., ::-1][..., : self.bins - self.count]
        return np.asarray(fft.dct(extended, norm="ortho", overwrite_x=True))

    def inverse(self, spectra: Array, gain: Array) -> Array:
        """The samples again, after each frequency is scaled by `gain`."""
        return np.asarray(fft.idct(spectra * gain, norm="ortho", overwrite_x=True)[..., : self.count].T)
