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
from scipy import ndimage

from stancekit.arrays import Array
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.cosine import CosineBasis
from stancekit.signals.filters import cosine_gain, derivative, integral, linear_trend
from stancekit.signals.spectra import in_band
from stancekit.standing.body import Body
from stancekit.standing.cop_noise import usable_bandwidth_hz
from stancekit.standing.fusion import Fusion, NoiseFloors
from stancekit.standing.kinematics import LinkMotion, accelerometer_readings, cross, lean_of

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
    basis = CosineBasis.for_statistics(len(tibia_acc_m_s2), rate_hz=rate_hz)
    guess = _GyroGuess(acc, gyr, body, basis)
    fusion = Fusion(body, has_gyro, floors or NoiseFloors.none(), basis, guess.remainder_spectra)
    fit = guess.fit() if all(has_gyro) else None
    spectra = guess.corrected(fusion, fusion.full_bandwidth_hz)
    # Forward lean turns about y, and leftward lean about -x, whose sign does not matter to a power.
    bandwidth_hz = usable_bandwidth_hz(fusion, spectra[:, 0, 1::-1], spectra[:, 1, 1::-1])
    links = _links(spectra, basis)

    largest_rad = max(float(np.abs(link.rotation_rad).max()) for link in links)
    if largest_rad >= SMALL_ANGLE_RAD or bandwidth_hz != fusion.full_bandwidth_hz:
        del guess, spectra  # the second pass then reuses their memory, which is much quicker than getting more
        acc, gyr = _without_large_angle_terms(acc, gyr, links, body)
        del links
        links = _links(_GyroGuess(acc, gyr, body, basis).corrected(fusion, bandwidth_hz), basis)
    return Orientation(links[0], links[1], bandwidth_hz, fit, fusion)


def _links(spectra: Array, basis: CosineBasis) -> list[LinkMotion]:
    columns = np.hsplit(basis.inverse(spectra.reshape(-1, basis.bins)), 4)
    return [
        LinkMotion(rotation, derivative(rotation, rate_hz=basis.rate_hz), acceleration)
        for rotation, acceleration in (columns[:2], columns[2:])
    ]


def _without_large_angle_terms(
    acc_m_s2: list[Array], gyr_rad_s: list[Array], links: list[LinkMotion], body: Body
) -> tuple[list[Array], list[Array]]:
    """What the sensors would have read in the first pass's motion if the small-angle model were exact."""
    exact = accelerometer_readings(links[0], links[1], body)
    linear = _predicted([link.rotation_rad for link in links], [link.acceleration_rad_s2 for link in links], body)
    return (
        [read - (full[:, :2] - part) for read, full, part in zip(acc_m_s2, exact, linear, strict=True)],
        [rates + cross(link.rotation_rad, rates) / 2 for rates, link in zip(gyr_rad_s, links, strict=True)],
    )


def _predicted(rotations_rad: list[Array], accelerations_rad_s2: list[Array], body: Body) -> list[Array]:
    """What the tibia's and the sacrum's horizontal axes read for small angles."""
    lean_rad = [lean_of(each) for each in rotations_rad]
    leg_rad_s2, trunk_rad_s2 = (lean_of(each) for each in accelerations_rad_s2)
    return [
        body.tibia_lever_m * leg_rad_s2 - GRAVITY_M_S2 * lean_rad[0],
        body.leg_length_m * leg_rad_s2 + body.sacrum_lever_m * trunk_rad_s2 - GRAVITY_M_S2 * lean_rad[1],
    ]


class _GyroGuess:
    """Motion by the gyroscopes alone, and what the accelerometers read beyond it. Lists hold the leg first."""

    def __init__(self, acc_m_s2: list[Array], gyr_rad_s: list[Array], body: Body, basis: CosineBasis) -> None:
        self._basis, self._frequency_hz = basis, basis.frequency_hz
        angles = [integral(rates, rate_hz=basis.rate_hz) for rates in gyr_rad_s]
        accelerations = [derivative(rates, rate_hz=basis.rate_hz) for rates in gyr_rad_s]
        for angle, read, guessed in zip(angles, acc_m_s2, _predicted(angles, accelerations, body), strict=True):
            _add_lean(angle, linear_trend(read - guessed) / -GRAVITY_M_S2)  # mean pose and gyroscope bias
        # The model is linear, so it holds for each frequency as it does for each sample.
        spectra = basis.transform(angles[0], accelerations[0], angles[1], accelerations[1], *acc_m_s2)
        self._motion, self._read = spectra[:12].reshape(2, 2, 3, -1), spectra[12:].reshape(2, 2, -1)
        angles, accelerations = ([link[order].T for link in self._motion] for order in (0, 1))
        parts = zip(self._read, _predicted(angles, accelerations, body), accelerations, strict=True)
        self.remainder_spectra = np.array(
            [self._without_twist(read - guessed.T, acceleration[:, 2]) for read, guessed, acceleration in parts]
        )

    def fit(self) -> float:
        bins = in_band(self._frequency_hz, *FIT_BAND_HZ)
        power = float((self._read[..., bins] ** 2).sum())
        return 1 - float((self.remainder_spectra[..., bins] ** 2).sum()) / power

    def corrected(self, fusion: Fusion, bandwidth_hz: float) -> Array:
        """Spectra of the motion, shaped (link, rotation or its acceleration, axis, bin). It uses up the guess."""
        for gains, (angle, acceleration) in zip(fusion.acc_gains, self._motion, strict=True):
            correction = gains[0] * self.remainder_spectra[0] + gains[1] * self.remainder_spectra[1]
            _add_lean(angle.T, correction.T)
            _add_lean(acceleration.T, (-fusion.omega2 * correction).T)
            angle[2] *= fusion.drift_free  # nothing but the gyroscope sees twist, so its drift is filtered away
        self._motion *= cosine_gain(self._basis, bandwidth_hz)
        return self._motion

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
        read -= np.clip(offset_m, -MAX_OFFSET_M, MAX_OFFSET_M) * twist
        return remainder


def _add_lean(rotation: Array, lean: Array) -> None:
    rotation[:, 0] -= lean[:, 1]
    rotation[:, 1] += lean[:, 0]
