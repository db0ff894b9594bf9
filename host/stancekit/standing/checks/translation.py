"""The movement that both sensors share in any strategy, which lets one check the other.

Once tilt is taken out, what is left of either accelerometer's reading comes mostly from the legs swinging about
the ankles: the hips move the same way as the shank, at the same moment, and about three times as far.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from stancekit.arrays import Array
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.filters import linear_trend, lowpass
from stancekit.signals.spectra import Spectra
from stancekit.standing.segment import Segment
from stancekit.standing.timebase import ANALYSIS_RATE_HZ

WITH_GYRO_BAND_HZ = (0.4, 2.5)
WITHOUT_GYRO_BAND_HZ = (2.0, 5.0)  # where inertia outweighs tilt unaided
STRIDE = 4
RATE_HZ = ANALYSIS_RATE_HZ / STRIDE
ROUNDING_M2_S4 = 1e-9


@dataclass(frozen=True, eq=False)
class Translation:
    """Band-passed horizontal acceleration at `RATE_HZ` as AP + i·ML, so that a turn is a phase."""

    values: Spectra
    power: float
    over_noise: float


def translations(sacrum: Segment, tibia: Segment) -> tuple[Translation, Translation]:
    with_gyro = sacrum.gyr_rad_s is not None and tibia.gyr_rad_s is not None
    return _translation(sacrum, with_gyro), _translation(tibia, with_gyro)


def as_complex(horizontal: Array) -> Spectra:
    return np.asarray(horizontal[:, 0] + 1j * horizontal[:, 1], np.complex128)


def correlation_by_lag(upper: Spectra, lower: Spectra, max_lag: int) -> Spectra:
    """Complex correlation for lags from -max_lag to max_lag. At a positive lag, `upper` comes later."""
    length = fft.next_fast_len(len(upper) + max_lag)
    circular = fft.ifft(fft.fft(upper, length) * fft.fft(lower, length).conj())
    scale = np.sqrt((np.abs(upper) ** 2).sum() * (np.abs(lower) ** 2).sum())
    return np.asarray(np.roll(circular, max_lag)[: 2 * max_lag + 1] / max(scale, ROUNDING_M2_S4), np.complex128)


def _translation(segment: Segment, with_gyro: bool) -> Translation:
    low_hz, high_hz = WITH_GYRO_BAND_HZ if with_gyro else WITHOUT_GYRO_BAND_HZ
    acc = segment.acc_m_s2[:, :2]
    noise = float(segment.acc_noise_density[:2].sum()) * (high_hz - low_hz)
    if with_gyro:
        acc = acc + GRAVITY_M_S2 * segment.gyro_lean_rad
        noise += float(segment.gyro_noise_density.sum()) * (GRAVITY_M_S2 / 2 / np.pi) ** 2 * (1 / low_hz - 1 / high_hz)
    acc = lowpass(acc - linear_trend(acc), high_hz, rate_hz=ANALYSIS_RATE_HZ)[::STRIDE]
    acc = acc - lowpass(acc, low_hz, rate_hz=RATE_HZ)
    # The mirrored ends let slow tilt through a high-pass, so they are faded out.
    fade = np.clip(np.minimum(np.arange(len(acc)), np.arange(len(acc))[::-1]) / RATE_HZ, 0, 1)
    values = as_complex(acc) * fade**2
    power = float(np.mean(np.abs(values) ** 2))
    return Translation(values, power, power / max(noise, ROUNDING_M2_S4))
