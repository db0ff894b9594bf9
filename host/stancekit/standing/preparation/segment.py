"""One sensor's signals in the body frame, and the spectra that the checks share."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.directions import body_axes
from stancekit.signals.cosine import CosineBasis
from stancekit.signals.filters import SETTLING_CYCLES, cosine_gain, integral, median
from stancekit.signals.spectra import Spectra, density, in_band, segment_spectra
from stancekit.standing.body.kinematics import lean_of
from stancekit.standing.measures.coherence import CUTOFF_HZ, SEGMENT_S
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, Samples

LOWEST_CUTOFF_HZ = 3.0
NOISE_BAND_HZ = (5.5, 20.0)  # above sway, below sensors' own filters
FILTERED_UP_TO_HZ = 7.5
ROLL_OFF_FACTOR = 1.5
UPPER_SWAY_BAND_HZ = (2.5, 5.0)
NOISE_BAND_RATE_SHARE = 0.35  # resampling keeps the spectrum flat up to here


@dataclass(frozen=True, eq=False)
class Segment:
    """Columns AP, ML and vertical at the analysis rate; `up` and `forward` are in the sensor's own axes.

    If `forward` is None the two horizontal columns have an arbitrary heading.
    """

    site: str
    source: str
    acc_m_s2: Array
    gyr_rad_s: Array | None
    up: Array
    forward: Array | None
    recorded_rate_hz: float

    @classmethod
    def of(cls, sensor: Samples, values: Array, up: Array, forward: Array | None) -> "Segment":
        """From rows in the sensor's own axes: acceleration, then angular velocity if there is any."""
        axes = body_axes(up, forward)
        # Computed transposed so that each column is contiguous, which the filters and sums prefer.
        acc, gyr = ((axes.T @ part.T).T for part in (values[:, :3], values[:, -3:]))
        return cls(
            sensor.site, sensor.source, acc, gyr if values.shape[1] > 3 else None, up, forward, round(sensor.rate_hz, 3)
        )

    def reversed(self) -> "Segment":
        """The same with the forward axis turned by half a circle."""
        half_turn = np.array([-1.0, -1.0, 1.0])
        gyr, forward = self.gyr_rad_s, self.forward
        return replace(
            self,
            acc_m_s2=self.acc_m_s2 * half_turn,
            gyr_rad_s=None if gyr is None else gyr * half_turn,
            forward=None if forward is None else -forward,
        )

    @property
    def duration_s(self) -> float:
        return len(self.acc_m_s2) / ANALYSIS_RATE_HZ

    def lowpassed_m_s2(self, cutoff_hz: float, *, axes: int) -> Array:
        """`lowpass` of the first `axes` of the acceleration, from one shared transform. Not for cut-offs under 3 Hz."""
        basis, spectra = self._acc_cosine
        return basis.inverse(spectra[:axes] * cosine_gain(basis, cutoff_hz))

    @cached_property
    def sway_m_s2(self) -> Array:
        """AP and ML acceleration up to 5 Hz."""
        return self.lowpassed_m_s2(CUTOFF_HZ, axes=2)

    @cached_property
    def _acc_cosine(self) -> tuple[CosineBasis, Array]:
        settling_s = SETTLING_CYCLES / LOWEST_CUTOFF_HZ
        basis = CosineBasis.for_filter(len(self.acc_m_s2), rate_hz=ANALYSIS_RATE_HZ, settling_s=settling_s)
        return basis, basis.transform(self.acc_m_s2)

    @cached_property
    def _acc_welch(self) -> tuple[Array, Spectra]:
        return segment_spectra(self.acc_m_s2, rate_hz=ANALYSIS_RATE_HZ, segment_s=SEGMENT_S)

    @property
    def frequency_hz(self) -> Array:
        return self._acc_welch[0]

    @cached_property
    def is_filtered(self) -> bool:
        """Whether the spectrum falls away above sway, as it does behind a sensor's own low-pass."""
        narrow, wide = (
            self.vertical_density(self._above_sway_hz(top)) for top in (FILTERED_UP_TO_HZ, NOISE_BAND_HZ[1])
        )
        return narrow > ROLL_OFF_FACTOR * wide

    @cached_property
    def noise_band_hz(self) -> tuple[float, float]:
        return self._above_sway_hz(FILTERED_UP_TO_HZ if self.is_filtered else NOISE_BAND_HZ[1])

    @property
    def unfiltered_noise_band_hz(self) -> tuple[float, float]:
        return self._above_sway_hz(NOISE_BAND_HZ[1])

    def _above_sway_hz(self, top_hz: float) -> tuple[float, float]:
        return NOISE_BAND_HZ[0], min(top_hz, NOISE_BAND_RATE_SHARE * self.recorded_rate_hz)

    def vertical_density(self, band_hz: tuple[float, float]) -> float:
        """Median power density of the axis that holds almost no sway, and so shows the sensor's filter."""
        return float(median(self.acc_density[2, in_band(self.frequency_hz, *band_hz)]))

    @cached_property
    def acc_density(self) -> Array:
        """Power density of each axis, shaped (3, bin)."""
        return density(self._acc_welch[1])

    @cached_property
    def acc_noise_density(self) -> Array:
        """White-noise power density of each accelerometer axis."""
        return self._floor(self.acc_density)

    @cached_property
    def gyro_noise_density(self) -> Array:
        """White-noise power density of the gyroscope about the two horizontal axes; zero without one."""
        if self.gyr_rad_s is None:
            return np.zeros(2)
        # The inverse of the trapezoidal integral's gain.
        per_second = 2 * ANALYSIS_RATE_HZ * np.tan(np.pi * self.frequency_hz / ANALYSIS_RATE_HZ)
        return self._floor(density(self._gyro_lean_spectra) * per_second**2)

    def acc_spectra(self, band_hz: tuple[float, float]) -> Spectra:
        """Welch segments of horizontal acceleration within a band, shaped (segment, 2, bin)."""
        return self._acc_welch[1][:, :2, in_band(self.frequency_hz, *band_hz)]

    def gyro_lean_spectra(self, band_hz: tuple[float, float]) -> Spectra:
        """The same for forward and leftward lean by the gyroscope alone."""
        return self._gyro_lean_spectra[:, :, in_band(self.frequency_hz, *band_hz)]

    def band_rms_m_s2(self, band_hz: tuple[float, float]) -> float:
        return math.sqrt(density(self.acc_spectra(band_hz)).sum() * self.frequency_hz[1])

    @cached_property
    def gyro_lean_rad(self) -> Array:
        """Forward and leftward lean by the gyroscope alone, with its mean rate taken as bias."""
        if self.gyr_rad_s is None:
            raise ValueError(f"The {self.site} sensor has no gyroscope.")
        rates = lean_of(self.gyr_rad_s)
        return integral(rates - rates.mean(axis=0), rate_hz=ANALYSIS_RATE_HZ)

    @cached_property
    def _gyro_lean_spectra(self) -> Spectra:
        return segment_spectra(self.gyro_lean_rad, rate_hz=ANALYSIS_RATE_HZ, segment_s=SEGMENT_S)[1]

    def _floor(self, power: Array) -> Array:
        """The median over frequency ignores peaks; it lies a known share below the mean.

        Broad tremor can lift the band above sway, but noise cannot exceed all that the sway band holds.
        """
        bands_hz = self.noise_band_hz, UPPER_SWAY_BAND_HZ
        lower = np.minimum(*(median(power[:, in_band(self.frequency_hz, *band)].T) for band in bands_hz))
        return np.asarray(lower / (1 - 1 / (9 * len(self._acc_welch[1]))) ** 3)
