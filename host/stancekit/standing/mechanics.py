"""The body model applied to a trial: orientation, inverse dynamics and the sway they imply."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array
from stancekit.findings import Finding, Severity
from stancekit.standing.acceleration import ISway, isway
from stancekit.standing.body import Body
from stancekit.standing.cop_noise import subtract_noise
from stancekit.standing.dynamics import Dynamics, inverse_dynamics
from stancekit.standing.fusion import NoiseFloors
from stancekit.standing.orientation import Orientation, orientation
from stancekit.standing.segment import Segment
from stancekit.standing.sway import PlanarSway, Sway, axis_sway, planar_sway
from stancekit.standing.timebase import ANALYSIS_RATE_HZ

MIN_FIT = 0.5


@dataclass(frozen=True, eq=False)
class CopSway:
    """An (n, 2) AP and ML trace in millimetres about its mean, with its measures."""

    trace_mm: Array
    planar: PlanarSway
    ap: Sway
    ml: Sway


@dataclass(frozen=True, eq=False)
class Mechanics:
    """`noise_share` is how much noise had lengthened the COP path before it was taken out."""

    orientation: Orientation
    dynamics: Dynamics
    cop: CopSway
    com_isway: ISway
    noise_share: float

    @property
    def findings(self) -> list[Finding]:
        findings = []
        fit, bandwidth_hz = self.orientation.model_fit, self.orientation.bandwidth_hz
        if fit is not None and fit < MIN_FIT:
            findings.append(
                Finding(
                    Severity.WARNING,
                    "poor_model_fit",
                    f"The two-link body explains only {100 * max(fit, 0):.0f} % of the measured accelerations, "
                    "so COP, COM, moments and forces are doubtful.",
                    "Check the sensors' heights, axes and straps, and that the knees and back stayed straight.",
                )
            )
        if bandwidth_hz < self.orientation.fusion.full_bandwidth_hz:
            findings.append(
                Finding(
                    Severity.WARNING,
                    "noisy_cop",
                    f"Sensor noise or vibration would swamp the COP, so COP, COM, moments and forces stop at "
                    f"{bandwidth_hz:g} Hz. Their speeds, path lengths, frequencies and JERK do not compare "
                    "with other trials'.",
                    "RDIST and the areas suffer least from this. Use quieter sensors, strapped on firmly.",
                )
            )
        return findings


def cop_sway(cop_mm: Array, *, rate_hz: float) -> CopSway:
    """Prieto's measures of an (n, 2) COP trace, in the plane and per axis. It applies no filter."""
    trace_mm = cop_mm - cop_mm.mean(axis=0)
    ap, ml = trace_mm.T
    return CopSway(
        trace_mm, planar_sway(ap, ml, rate_hz=rate_hz), axis_sway(ap, rate_hz=rate_hz), axis_sway(ml, rate_hz=rate_hz)
    )


def mechanics(sacrum: Segment, tibia: Segment, body: Body) -> Mechanics:
    rate_hz = ANALYSIS_RATE_HZ
    floors = NoiseFloors(
        acc=np.array([each.acc_noise_density[:2] for each in (tibia, sacrum)]),
        gyro=np.array([each.gyro_noise_density for each in (tibia, sacrum)]),
    )
    pose = orientation(
        sacrum.acc_m_s2, tibia.acc_m_s2, sacrum.gyr_rad_s, tibia.gyr_rad_s, body=body, rate_hz=rate_hz, floors=floors
    )
    dynamics = inverse_dynamics(pose.leg, pose.trunk, body)
    cop = cop_sway(1000 * subtract_noise(dynamics.cop_m, pose.fusion, pose.bandwidth_hz), rate_hz=rate_hz)
    noisy_path_mm = 1000 * float(np.linalg.norm(np.diff(dynamics.cop_m, axis=0), axis=1).sum())
    return Mechanics(
        orientation=pose,
        dynamics=dynamics,
        cop=cop,
        com_isway=isway(dynamics.com_acceleration_m_s2[:, :2], rate_hz=rate_hz),
        noise_share=max(noisy_path_mm / cop.planar.path - 1, 0.0) if cop.planar.path else math.nan,
    )
