"""Both sensors' signals as spectra, with all that `fusion` must know to share them out."""

import math
from dataclasses import replace

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.cosine import StretchedCosine
from stancekit.signals.filters import derivative, integral, lowpass_gain
from stancekit.standing.body.causes import CAUSES, Leans, cop_weights, leans_by_cause, mixing
from stancekit.standing.body.fusion import Evidence, Fusion
from stancekit.standing.body.proportions import Body
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

TOP_HZ = 8.0  # where a 5 Hz low-pass leaves 2 %
FITTED_UP_TO_HZ = 3.0  # above this the sensors show mostly heartbeat and tremor
REVERSAL_UP_TO_HZ = 1.5  # above this a knee, or a sensor on the chest, may really move against the hips
# No sensor is trusted beyond an LSM6DSOX, so filtered and simulated signals get ordinary weights.
BEST_ACC_DENSITY = (70e-6 * GRAVITY_M_S2) ** 2
BEST_GYRO_DENSITY = math.radians(3.8e-3) ** 2
GYRO_DRIFT_HZ = 0.03  # below this, wandering bias outweighs white noise
OFF_AXIS_M = (0.05, 0.1)  # about how far the tibia's and the sacrum's sensors sit from their links' axes
FREE_DRIFT_RAD = 1.0
# The leg, the trunk and the shin alone may each be moving when the record starts or ends.
_END_MOVEMENTS = Leans(*np.array([[1.0, 0, 0], [0, 1, 0], [1, 0, 1], [0, 1, 0]]))


class SensedBody:
    """What two sensors show of one body, and the `fusion` that fits it. Either gyroscope may be missing."""

    def __init__(self, sacrum: Segment, tibia: Segment, body: Body) -> None:
        sensors = tibia, sacrum
        self.body = body
        self.basis = basis = StretchedCosine(len(sacrum.acc_m_s2), ANALYSIS_RATE_HZ, TOP_HZ)
        readings, self.twists_rad, self.twists_rad_s2 = _spectra(sensors, basis)
        self.leans, self.ends = leans_by_cause(body, basis.frequency_hz), Ends(body, basis)
        channels = [True, True, *(each.gyr_rad_s is not None for each in sensors)]
        others, variances = _drifts_and_twists(basis, self.twists_rad_s2)
        evidence = Evidence(
            readings=readings[channels],
            noise=_noise(sensors, basis.omega2)[channels],
            mixing=mixing(self.leans, body, basis.frequency_hz)[channels],
            nuisances=np.concatenate([self.ends.readings, others], axis=1)[channels],
            nuisance_floor=np.concatenate([np.zeros(Ends.kinds), variances]),
            nuisance_per_cause=np.vstack([self.ends.variances(self.leans), np.zeros((len(variances), len(CAUSES)))]),
        )
        self.has_gyros = all(channels)
        self._reversal = np.array([-1.0, 1, -1, 1])[channels, None, None]
        self._fitted_bins = int(np.searchsorted(basis.frequency_hz, FITTED_UP_TO_HZ))
        self.fusion = Fusion(evidence, self._fitted_bins)

    def support_for_reversal(self, *, refit: bool) -> float:
        """How much likelier, as a natural logarithm, the trial is if one of the forward axes points backward.

        Without `refit` the causes keep their sizes, which is quick but favours the axes as they were given.
        """
        given = other = self.fusion
        if refit:
            other = Fusion(
                replace(given.evidence, readings=self._reversal * given.evidence.readings), self._fitted_bins
            )
        bins = int(np.searchsorted(self.basis.frequency_hz, REVERSAL_UP_TO_HZ))
        readings = other.readings if refit else self._reversal * given.readings
        return other.log_likelihood(readings, bins) - given.log_likelihood(given.readings, bins)


def _spectra(sensors: tuple[Segment, Segment], basis: StretchedCosine) -> tuple[Array, Array, Array]:
    """The tilts in the order of `Leans.readings`, and each sensor's twist and its acceleration."""
    still = np.zeros((basis.count, 2))
    twist_rates = np.array([still[:, 0] if each.gyr_rad_s is None else each.gyr_rad_s[:, 2] for each in sensors]).T
    twist_rates = twist_rates - twist_rates.mean(axis=0)
    spectra = basis.transform(
        *(each.acc_m_s2[:, :2] / -GRAVITY_M_S2 for each in sensors),
        *(still if each.gyr_rad_s is None else each.gyro_lean_rad for each in sensors),
        integral(twist_rates, rate_hz=ANALYSIS_RATE_HZ),
        derivative(twist_rates, rate_hz=ANALYSIS_RATE_HZ),
    )
    return spectra[:8].reshape(4, 2, -1), spectra[8:10], spectra[10:]


def _noise(sensors: tuple[Segment, Segment], omega2: Array) -> Array:
    acc = np.maximum([each.acc_noise_density[:2] for each in sensors], BEST_ACC_DENSITY) / GRAVITY_M_S2**2
    gyro = np.maximum([each.gyro_noise_density for each in sensors], BEST_GYRO_DENSITY)
    integrated = (1 + (2 * np.pi * GYRO_DRIFT_HZ) ** 2 / omega2) / omega2
    return np.concatenate([np.multiply.outer(acc, np.ones_like(omega2)), np.multiply.outer(gyro, integrated)])


def _drifts_and_twists(basis: StretchedCosine, twists_rad_s2: Array) -> tuple[Array, Array]:
    """A gyroscope's bias adds a ramp to its tilt, and a sensor off its link's axis reads twist as sway."""
    nuisances = np.zeros((4, 4, len(basis.omega2)))
    trusted = lowpass_gain(basis.frequency_hz, FITTED_UP_TO_HZ, rate_hz=ANALYSIS_RATE_HZ)
    for sensor in (0, 1):
        nuisances[2 + sensor, sensor] = basis.of_ramp
        nuisances[sensor, 2 + sensor] = trusted * twists_rad_s2[sensor] / GRAVITY_M_S2
    return nuisances, np.square([FREE_DRIFT_RAD, FREE_DRIFT_RAD, *OFF_AXIS_M])


class Ends:
    """Mirroring a record puts a kink into a lean that was changing at its end, which no accelerometer felt.

    So that part of the lean is fitted on its own, as a free fall that dies away from the end. It moves no COP.
    """

    kinds = 6

    def __init__(self, body: Body, basis: StretchedCosine) -> None:
        static_m, inertial_m_s2 = cop_weights(body)
        self._basis, self._falls_s = basis, np.sqrt(inertial_m_s2 / static_m)[[0, 1, 0]]
        at_start = _END_MOVEMENTS.readings(body, -1 / self._falls_s**2)[..., None] * basis.of_decays(self._falls_s)
        self.readings = np.concatenate([at_start, at_start * basis.reversal], axis=1)

    def variances(self, leans: Leans) -> Array:
        """Of each fall's size, for each cause at unit size: from how fast that cause moves the part."""
        parts = np.array([leans.leg, leans.pelvis, leans.shin - leans.leg])
        rates = parts**2 @ self._basis.omega2 * self._basis.frequency_hz[0]
        return np.tile(rates * self._falls_s[:, None] ** 2, (2, 1))

    def add_to(self, lean_rad: Array, lean_rad_s2: Array, amounts: Array, link: int) -> None:
        fall_s = self._falls_s[link]
        count = min(self._basis.count, round(20 * fall_s * ANALYSIS_RATE_HZ))
        decay = np.exp(-(np.arange(count) + 0.5) / (ANALYSIS_RATE_HZ * fall_s))
        for step, amount in ((1, amounts[link]), (-1, amounts[self.kinds // 2 + link])):
            lean_rad[::step][:count] += np.outer(decay, amount)
            lean_rad_s2[::step][:count] += np.outer(decay, amount) / fall_s**2
