"""Leg and trunk orientation from the pendulum model and the gyroscopes together.

For small lean angles θ1 (leg) and θ2 (trunk), in either plane, the accelerometers read

    tibia  = s1 θ1'' - g θ1
    sacrum = l1 θ1'' + s2 θ2'' - g θ2

with s1, s2 the sensors' heights above their joints and l1 the leg's length. The integrated gyroscopes give
a first guess. What the accelerometers read beyond that guess is solved for a correction, frequency by
frequency, weighting each sensor by its noise. That remainder holds only drift and noise, so the ends of
the record put no false sway into its transform. A second pass removes the large-angle terms, if any.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from stancekit.arrays import Array
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.filters import cosine_frequencies_hz, derivative, integral, linear_trend, lowpass
from stancekit.signals.spectra import in_band
from stancekit.standing.body import Body
from stancekit.standing.cop_noise import usable_bandwidth_hz
from stancekit.standing.fusion import Fusion, NoiseFloors
from stancekit.standing.kinematics import LinkMotion, accelerometer_readings, cross, lean_of, rotation_of

OFFSET_UP_TO_HZ = 8.0
OFFSET_SMOOTHING_HZ = 1.0
OFFSET_T_SQUARED = 9.0
MAX_OFFSET_M = 0.25
SMALL_ANGLE_RAD = 0.025  # below this the second pass would move the COP by about 0.03 mm RMS at most
FIT_BAND_HZ = (0.2, 2.0)


@dataclass(frozen=True, eq=False)
class Orientation:
    """Both links' motion about their mean pose, up to `bandwidth_hz`.

    `model_fit` is the share of the accelerometers' power in 0.2-2 Hz that the gyroscopes predict through
    the model, or None without both gyroscopes.
    """

    leg: LinkMotion
    trunk: LinkMotion
    bandwidth_hz: float
    model_fit: float | None
    fusion: Fusion


def orientation(
    sacrum_acc_m_s2: Array,
    tibia_acc_m_s2: Array,
    sacrum_gyr_rad_s: Array | None,
    tibia_gyr_rad_s: Array | None,
    *,
    body: Body,
    rate_hz: float,
    floors: NoiseFloors | None = None,
) -> Orientation:
    """Estimate both links' motion from (n, 3) signals in the body frame. Either gyroscope may be None."""
    has_gyro = (tibia_gyr_rad_s is not None, sacrum_gyr_rad_s is not None)
    acc = [tibia_acc_m_s2[:, :2], sacrum_acc_m_s2[:, :2]]
    gyr = [
        np.zeros_like(tibia_acc_m_s2) if rates is None else rates - rates.mean(axis=0)
        for rates in (tibia_gyr_rad_s, sacrum_gyr_rad_s)
    ]
    guess = _GyroGuess(acc, gyr, body, rate_hz)
    fusion = Fusion(body, has_gyro, floors or NoiseFloors.none(), guess.remainder_spectra, rate_hz=rate_hz)
    fit = guess.fit() if all(has_gyro) else None
    links = guess.corrected(fusion, fusion.full_bandwidth_hz)

    lean = [link.lean_rad for link in links], [lean_of(link.acceleration_rad_s2) for link in links]
    bandwidth_hz = usable_bandwidth_hz(fusion, *lean)
    largest_rad = max(float(np.abs(link.rotation_rad).max()) for link in links)
    if largest_rad < SMALL_ANGLE_RAD and bandwidth_hz == fusion.full_bandwidth_hz:
        return Orientation(links[0], links[1], bandwidth_hz, fit, fusion)

    exact, linear = accelerometer_readings(links[0], links[1], body), _small_angle_readings(*lean, body)
    acc = [read - (full[:, :2] - part) for read, full, part in zip(acc, exact, linear, strict=True)]
    gyr = [rates + cross(link.rotation_rad, rates) / 2 for rates, link in zip(gyr, links, strict=True)]
    leg, trunk = _GyroGuess(acc, gyr, body, rate_hz).corrected(fusion, bandwidth_hz)
    return Orientation(leg, trunk, bandwidth_hz, fit, fusion)


def _small_angle_readings(lean_rad: list[Array], lean_rad_s2: list[Array], body: Body) -> list[Array]:
    leg_rad_s2, trunk_rad_s2 = lean_rad_s2
    return [
        body.tibia_lever_m * leg_rad_s2 - GRAVITY_M_S2 * lean_rad[0],
        body.leg_length_m * leg_rad_s2 + body.sacrum_lever_m * trunk_rad_s2 - GRAVITY_M_S2 * lean_rad[1],
    ]


class _GyroGuess:
    """Motion by the gyroscopes alone, and what the accelerometers read beyond it. Lists hold the leg first."""

    def __init__(self, acc_m_s2: list[Array], gyr_rad_s: list[Array], body: Body, rate_hz: float) -> None:
        self._acc_m_s2, self._rate_hz = acc_m_s2, rate_hz
        self._frequency_hz = cosine_frequencies_hz(len(acc_m_s2[0]), rate_hz)
        self._angles = [integral(rates, rate_hz=rate_hz) for rates in gyr_rad_s]
        self._accelerations = [derivative(rates, rate_hz=rate_hz) for rates in gyr_rad_s]
        predicted = _small_angle_readings(
            [lean_of(each) for each in self._angles], [lean_of(each) for each in self._accelerations], body
        )
        remainders = [read - guessed for read, guessed in zip(acc_m_s2, predicted, strict=True)]
        self._trends = [linear_trend(remainder) for remainder in remainders]  # mean pose and gyroscope bias
        self.remainder_spectra = np.array(
            [
                self._without_twist(_transform(remainder - trend), _transform(acceleration[:, 2]))
                for remainder, trend, acceleration in zip(remainders, self._trends, self._accelerations, strict=True)
            ]
        )

    def fit(self) -> float:
        bins = in_band(self._frequency_hz, *FIT_BAND_HZ)
        power = sum(float((_transform(acc)[:, bins] ** 2).sum()) for acc in self._acc_m_s2)
        return 1 - float((self.remainder_spectra[..., bins] ** 2).sum()) / power

    def corrected(self, fusion: Fusion, bandwidth_hz: float) -> list[LinkMotion]:
        links = []
        parts = zip(fusion.acc_gains, self._angles, self._accelerations, self._trends, strict=True)
        for gains, angle, acceleration, trend in parts:
            correction = (gains[:, None] * self.remainder_spectra).sum(axis=0)
            lean = lean_of(angle) - trend / GRAVITY_M_S2 + _inverse(correction)
            lean_acceleration = lean_of(acceleration) - _inverse(fusion.omega2 * correction)
            # Nothing but the gyroscope sees twist, so its drift is filtered away instead.
            twist = _inverse(fusion.drift_free * _transform(angle[:, 2]))
            both = np.vstack([rotation_of(lean, twist).T, rotation_of(lean_acceleration, acceleration[:, 2]).T])
            rotation, acceleration = np.hsplit(lowpass(both.T, bandwidth_hz, rate_hz=self._rate_hz), 2)
            links.append(LinkMotion(rotation, derivative(rotation, rate_hz=self._rate_hz), acceleration))
        return links

    def _without_twist(self, remainder: Array, twist_acceleration: Array) -> Array:
        """A sensor on the skin is off the link's axis and reads twist as sway: fit that offset and remove it.

        The fit is local in frequency and kept only as far as it is significant, so it never adds a noisy
        gyroscope's own noise to the remainder.
        """
        top = int(np.searchsorted(self._frequency_hz, OFFSET_UP_TO_HZ))
        read, twist = remainder[:, :top], twist_acceleration[:top]
        width = round(OFFSET_SMOOTHING_HZ / self._frequency_hz[1])
        shared, read_power, twist_power = (
            ndimage.uniform_filter1d(product, width) for product in (read * twist, read**2, twist**2)
        )
        explained = shared**2 / np.maximum(read_power * twist_power, 1e-30)
        t_squared = width * explained / np.maximum(1 - explained, 1e-9)
        offset_m = (
            shared / np.maximum(twist_power, 1e-30) * (1 - OFFSET_T_SQUARED / np.maximum(t_squared, OFFSET_T_SQUARED))
        )
        return np.hstack([read - np.clip(offset_m, -MAX_OFFSET_M, MAX_OFFSET_M) * twist, remainder[:, top:]])


def _transform(values: Array) -> Array:
    return np.asarray(fft.dct(values.T, norm="ortho"))


def _inverse(spectra: Array) -> Array:
    return np.asarray(fft.idct(spectra, norm="ortho").T)
