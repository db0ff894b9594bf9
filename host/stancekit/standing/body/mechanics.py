"""The body model applied to a trial: the COP from one sensor, and orientation, loads and COP from two."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.findings import Finding
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import lowpass
from stancekit.standing.body.dynamics import Dynamics, inverse_dynamics
from stancekit.standing.body.evidence import SensedBody
from stancekit.standing.body.orientation import Orientation, orientation
from stancekit.standing.body.proportions import Body
from stancekit.standing.checks.model import model_limits
from stancekit.standing.measures.acceleration import ISway, isway
from stancekit.standing.measures.sway import CopSway, cop_sway
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

PENDULUM_BANDWIDTH_HZ = 2.0  # above this a real sacrum shows more heartbeat and tremor than sway


@dataclass(frozen=True, eq=False)
class Mechanics:
    """`noise_share` is how much knees, spine, skin and the sensors' noise would have lengthened the COP's path."""

    orientation: Orientation
    dynamics: Dynamics
    cop: CopSway
    com_isway: ISway
    noise_share: float

    @property
    def findings(self) -> list[Finding]:
        return model_limits(self.orientation)


def mechanics(sensed: SensedBody) -> Mechanics:
    """Moments, forces, COM and COP all come from one estimate of the movement, so they agree with each other."""
    pose = orientation(sensed)
    dynamics = inverse_dynamics(pose.leg, pose.trunk, sensed.body)
    return Mechanics(
        orientation=pose,
        dynamics=dynamics,
        cop=cop_sway(1000 * dynamics.cop_m, rate_hz=ANALYSIS_RATE_HZ),
        com_isway=isway(dynamics.com_acceleration_m_s2[:, :2], rate_hz=ANALYSIS_RATE_HZ),
        noise_share=pose.path_excess,
    )


def pendulum_cop(sacrum: Segment, body: Body) -> CopSway:
    """COP = -h·f/g, for a body that sways as one rod with its COM at h above the ankles. f is the sensor's reading."""
    height_mm = 1000 * sum(body.proportions.first_moments) * body.height_m
    reading_m_s2 = lowpass(sacrum.acc_m_s2[:, :2], PENDULUM_BANDWIDTH_HZ, rate_hz=ANALYSIS_RATE_HZ)
    return cop_sway(np.asarray(-height_mm / GRAVITY_M_S2 * reading_m_s2), rate_hz=ANALYSIS_RATE_HZ)
