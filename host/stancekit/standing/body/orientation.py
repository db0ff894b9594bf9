"""Leg and trunk orientation: the causes that `fusion` finds, put together again as movement."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.signals.filters import derivative, lowpass_gain
from stancekit.signals.spectra import in_band
from stancekit.standing.body.causes import Leans, sway_spectrum_shape
from stancekit.standing.body.evidence import GYRO_DRIFT_HZ, SensedBody
from stancekit.standing.body.fusion import Fusion
from stancekit.standing.body.kinematics import LinkMotion, rotation_of
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

BANDWIDTH_HZ = 5.0
MODEL_FIT_BAND_HZ = (0.2, 2.0)


@dataclass(frozen=True, eq=False)
class Orientation:
    """Both links' motion about their mean pose, up to `bandwidth_hz`.

    `model_fit` is the share of the accelerometers' power in 0.2-2 Hz that is noise or that the gyroscopes predict
    through a rigid body, or None without both gyroscopes. `path_excess` is how much longer the COP's path would be if
    all that looks like sway at the ankles counted as such, and `noise_share` how much of its speed rests on noise.
    """

    leg: LinkMotion
    trunk: LinkMotion
    bandwidth_hz: float
    model_fit: float | None
    fusion: Fusion
    path_excess: float
    noise_share: float


def orientation(sensed: SensedBody) -> Orientation:
    basis, estimate = sensed.basis, sensed.fusion.estimate()
    omega2, causes = basis.omega2, estimate.causes
    # The best guess at each instant is too small wherever the evidence is mixed, which would make the COP slow.
    causes[0] /= np.sqrt(estimate.ankle_share)
    gain = lowpass_gain(basis.frequency_hz, BANDWIDTH_HZ, rate_hz=ANALYSIS_RATE_HZ)
    drift_free = omega2 / (omega2 + (2 * np.pi * GYRO_DRIFT_HZ) ** 2)  # nothing but the gyroscope sees twist
    links = []
    for index, by_cause in enumerate((sensed.leans.leg, sensed.leans.trunk)):
        lean = np.einsum("jf,jpf->pf", by_cause, causes)
        spectra = np.vstack([lean, -omega2 * lean, drift_free * sensed.twists_rad[index], sensed.twists_rad_s2[index]])
        lean_rad, lean_rad_s2, twist = np.hsplit(basis.inverse(gain * spectra), 3)
        sensed.ends.add_to(lean_rad, lean_rad_s2, sensed.fusion.amounts, index)
        rotation = rotation_of(lean_rad, twist[:, 0])
        rate = derivative(rotation, rate_hz=ANALYSIS_RATE_HZ)
        links.append(LinkMotion(rotation, rate, rotation_of(lean_rad_s2, twist[:, 1])))

    speed_power = omega2 * (gain * sway_spectrum_shape(basis.frequency_hz) * causes[0]) ** 2
    total = max(float(speed_power.sum()), 1e-300)
    return Orientation(
        leg=links[0],
        trunk=links[1],
        bandwidth_hz=BANDWIDTH_HZ,
        model_fit=_rigid_fit(sensed),
        fusion=sensed.fusion,
        path_excess=math.sqrt(max(float((speed_power / estimate.ankle_share).sum()) / total, 1)) - 1,
        noise_share=float((speed_power * estimate.noise_share).sum()) / total,
    )


def _rigid_fit(sensed: SensedBody) -> float | None:
    readings, basis = sensed.fusion.readings, sensed.basis
    if not sensed.has_gyros:
        return None
    shin, pelvis = readings[2:]
    missed = readings[:2] - Leans(shin, pelvis, shin, pelvis).readings(sensed.body, basis.omega2)[:2]
    from_gyros = (
        Leans(*np.eye(2)[[0, 1, 0, 1], :, None] * np.ones_like(basis.omega2)).readings(sensed.body, basis.omega2)[:2]
        ** 2
    )
    noise = sensed.fusion.evidence.noise
    expected = noise[:2] + np.einsum("agf,gpf->apf", from_gyros, noise[2:])
    bins = in_band(basis.frequency_hz, *MODEL_FIT_BAND_HZ)
    beyond_noise = max(float((missed**2 - expected)[..., bins].sum()), 0.0)
    return 1 - beyond_noise / max(float((readings[:2, :, bins] ** 2).sum()), 1e-300)
