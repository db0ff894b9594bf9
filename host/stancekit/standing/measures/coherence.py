"""Trunk-leg coherence (Noamani 2020), with its phase and chance level."""

from dataclasses import dataclass, field

import numpy as np

from stancekit.model.arrays import Array
from stancekit.signals.filters import lowpass
from stancekit.signals.spectra import Spectra, in_band, segment_spectra

CUTOFF_HZ = 5.0
SEGMENT_S = 10.0
BANDS_HZ = {"low": (0.0, 1.0), "high": (1.0, 5.0)}
HANN_OVERLAP_CORRELATION = 1 / 6  # between two half-overlapping Hann segments of white noise


@dataclass(frozen=True, eq=False)
class Coherence:
    """Magnitude-squared coherence and phase (positive: the leg leads) for 0 < f <= 5 Hz."""

    frequency_hz: Array
    msc: Array
    phase_rad: Array
    segments: int
    msc_without_each: Array = field(repr=False, kw_only=True)  # one row for each segment that is left out

    @property
    def msc_low(self) -> float:
        return self.band_mean("low")

    @property
    def msc_high(self) -> float:
        return self.band_mean("high")

    @property
    def chance(self) -> float:
        """The mean coherence of unrelated signals of this length."""
        return (1 + 2 * (1 - 1 / self.segments) * HANN_OVERLAP_CORRELATION**2) / self.segments

    @property
    def chance_95(self) -> float:
        """The coherence that unrelated signals exceed at one frequency in twenty."""
        return float(1 - 0.05 ** (1 / (1 / self.chance - 1)))

    def band_mean(self, band: str) -> float:
        return float(self.msc[in_band(self.frequency_hz, *BANDS_HZ[band])].mean())

    def band_phase_rad(self, band: str) -> float:
        """Size of the coherence-weighted circular mean phase: 0 in phase, π in anti-phase."""
        bins = in_band(self.frequency_hz, *BANDS_HZ[band])
        return float(abs(np.angle(self.msc[bins] @ np.exp(1j * self.phase_rad[bins]))))


def coherence(trunk_ap: Array, leg_ap: Array, *, rate_hz: float) -> Coherence:
    """Welch coherence of two AP accelerations after 5 Hz: Hann, 10 s, half overlap, segment means removed.

    MSC = |Pxy|² / (Pxx Pyy), from 0 to 1. The phase and the chance level are additions to Noamani 2020.
    """
    both = lowpass(np.column_stack([trunk_ap, leg_ap]), CUTOFF_HZ, rate_hz=rate_hz)
    frequency_hz, spectra = segment_spectra(both, rate_hz=rate_hz, segment_s=SEGMENT_S)
    if len(spectra) < 2:
        raise ValueError(f"Coherence needs {1.5 * SEGMENT_S:g} s of signal: one segment always gives 1.")
    bins = in_band(frequency_hz, 0.0, CUTOFF_HZ)
    trunk, leg = spectra[:, 0, bins], spectra[:, 1, bins]
    products = np.array([trunk.conj() * leg, np.abs(trunk) ** 2, np.abs(leg) ** 2])
    totals = products.sum(axis=1)
    without_each = _msc(totals[:, None] - products)
    return Coherence(frequency_hz[bins], _msc(totals), np.angle(totals[0]), len(spectra), msc_without_each=without_each)


def _msc(sums: Spectra) -> Array:
    power = sums[1].real * sums[2].real
    return np.asarray(np.divide(np.abs(sums[0]) ** 2, power, out=np.full(power.shape, np.nan), where=power > 0))
