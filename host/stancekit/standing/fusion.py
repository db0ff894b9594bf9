"""How far to trust each accelerometer and gyroscope at each frequency: weighted least squares.

Pairs and first axes hold the leg (tibia) first, then the trunk (sacrum).
"""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.cosine import CosineBasis
from stancekit.signals.spectra import in_band
from stancekit.standing.body import Body

BANDWIDTH_HZ = 5.0
BANDWIDTH_WITHOUT_GYRO_HZ = 2.0
# No sensor is trusted beyond an LSM6DSOX, so filtered and simulated signals get ordinary weights.
BEST_ACC_DENSITY = (70e-6 * GRAVITY_M_S2) ** 2
BEST_GYRO_DENSITY = math.radians(3.8e-3) ** 2
GYRO_DRIFT_HZ = 0.03  # below this, wandering bias outweighs white noise
NOISE_CHECK_BAND_HZ = (1.5, 5.0)


@dataclass(frozen=True, eq=False)
class NoiseFloors:
    """White-noise power densities in (m/s²)²/Hz and (rad/s)²/Hz, shaped (sensor, AP or ML plane)."""

    acc: Array
    gyro: Array

    @classmethod
    def none(cls) -> "NoiseFloors":
        return cls(np.zeros((2, 2)), np.zeros((2, 2)))


class Fusion:
    """The share of each accelerometer and each integrated gyroscope in each lean, as (link, sensor, bin).

    `remainder_spectra` is the transform by `basis` of what the accelerometers read beyond the
    gyroscopes' prediction, shaped (sensor, plane, bin). `disagreement` is its power over what `floors`
    account for, shaped (plane, bin).
    """

    def __init__(
        self, body: Body, has_gyro: tuple[bool, bool], floors: NoiseFloors, basis: CosineBasis, remainder_spectra: Array
    ) -> None:
        self.body, self.basis = body, basis
        self.full_bandwidth_hz = BANDWIDTH_HZ if all(has_gyro) else BANDWIDTH_WITHOUT_GYRO_HZ
        self.frequency_hz = basis.frequency_hz
        self.omega2 = omega2 = (2 * np.pi * self.frequency_hz) ** 2
        self.drift_free = omega2 / (omega2 + (2 * np.pi * GYRO_DRIFT_HZ) ** 2)

        # A sensor below the hip would have a blind frequency; only a gyroscope can cover that.
        sacrum_lever_m = body.sacrum_lever_m if has_gyro[1] else max(body.sacrum_lever_m, 0.0)
        reading_per_lean = -np.array(
            [
                [GRAVITY_M_S2 + body.tibia_lever_m * omega2, np.zeros_like(omega2)],
                [body.leg_length_m * omega2, GRAVITY_M_S2 + sacrum_lever_m * omega2],
            ]
        )
        self.floors, self.disagreement = floors, np.ones_like(remainder_spectra[0])
        if all(has_gyro):
            self._weigh_disagreement(reading_per_lean, remainder_spectra)

        acc_weights = 1 / np.maximum(self.floors.acc.mean(axis=1), BEST_ACC_DENSITY)
        gyro_weights = has_gyro / np.maximum(self.floors.gyro.mean(axis=1), BEST_GYRO_DENSITY)
        lean_weights = np.outer(gyro_weights, omega2 * self.drift_free)
        weighted = reading_per_lean * acc_weights[:, None, None]
        leg_leg, trunk_trunk = (weighted * reading_per_lean).sum(axis=0) + lean_weights
        leg_trunk = weighted[1, 0] * reading_per_lean[1, 1]
        inverse = np.array([[trunk_trunk, -leg_trunk], [-leg_trunk, leg_leg]])
        inverse /= leg_leg * trunk_trunk - leg_trunk**2
        self.acc_gains: Array = np.einsum("lkf,skf->lsf", inverse, weighted)
        self.gyro_gains: Array = inverse * lean_weights

    def density(self, spectra: Array) -> Array:
        """One-sided power density from an orthonormal cosine transform."""
        return spectra**2 * (2 / self.basis.rate_hz)

    def _weigh_disagreement(self, reading_per_lean: Array, remainder_spectra: Array) -> None:
        """Lower floors that the sensors' disagreement does not bear out: what they agree on is movement."""
        through_model = reading_per_lean**2 / np.maximum(self.omega2, self.omega2[1])
        expected = self.floors.acc[..., None] + np.einsum("slf,lp->spf", through_model, self.floors.gyro)
        ratio = (self.density(remainder_spectra) / np.maximum(expected, 1e-30)).mean(axis=0)
        share = np.clip(ratio[:, in_band(self.frequency_hz, *NOISE_CHECK_BAND_HZ)].mean(axis=1), 1e-30, 1)
        self.floors = NoiseFloors(self.floors.acc * share, self.floors.gyro * share)
        self.disagreement = ratio / share[:, None]
