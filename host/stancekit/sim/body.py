"""A rigid two-link body that sways, and what ideal sensors on it read. `lifelike` has a body that bends.

The movement is prescribed, not controlled: seeded noise shaped like the spectrum of quiet stance, shared
between an ankle mode (both links together) and a hip mode (the trunk against the legs).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording
from stancekit.standing.body.dynamics import Dynamics, inverse_dynamics
from stancekit.standing.body.kinematics import LinkMotion, accelerometer_readings, rotation_of
from stancekit.standing.body.proportions import Body

HipShare: TypeAlias = float | Callable[[Array], Array]

SIMULATED = Finding(Severity.INFO, "simulated", "These signals are simulated, not measured on a person.")

KNOT_RATE_HZ = 40.0
MARGIN_S = 2.0
ANKLE_MODE_RMS_RAD = math.radians(0.175)
HIP_MODE_RMS_RAD = math.radians(0.95)  # of the trunk
HIP_MODE_LEG_RATIO = -0.4  # the legs lean back as the trunk bends, which keeps the COM almost still
RESIDUAL_HIP_SHARE = 0.001  # no one stands as a perfectly rigid rod
ML_TO_AP = 0.5
TWIST_RMS_RAD = math.radians(0.2)


@dataclass(frozen=True, eq=False)
class SimulatedStance:
    """Noise-free recordings with x forward, y left and z up, and the truth behind them."""

    sacrum: Recording
    tibia: Recording
    leg: LinkMotion
    trunk: LinkMotion
    dynamics: Dynamics
    body: Body


def simulate_stance(
    *,
    duration_s: float = 60.0,
    rate_hz: float = 256.0,
    hip_share: HipShare = 0.0,
    sway_scale: float = 1.0,
    body: Body | None = None,
    seed: int = 0,
) -> SimulatedStance:
    """Simulate one trial. The same seed and duration give the same movement at every rate.

    `hip_share` runs from 0 (ankle strategy) to 1 (hip strategy), and may be a function of time in seconds.
    A `sway_scale` of 1 is quiet stance, with a COP speed of about 9 mm/s.
    """
    if not sway_scale >= 0:
        raise InputError("A simulated trial needs a scale of 0 or more.")
    body, time_s = body or Body(1.75), sample_times(duration_s, rate_hz)
    leg, trunk = (
        LinkMotion(*(sway_scale * curve(time_s, order) for order in range(3)))
        for curve in _rotation_curves(duration_s, hip_share, np.random.default_rng(seed))
    )
    tibia, sacrum = (
        Recording(time_s, acc, link.to_link_axes(link.angular_velocity_rad_s), name, findings=(SIMULATED,))
        for acc, link, name in zip(
            accelerometer_readings(leg, trunk, body), (leg, trunk), ("simulated tibia", "simulated sacrum"), strict=True
        )
    )
    return SimulatedStance(sacrum, tibia, leg, trunk, inverse_dynamics(leg, trunk, body), body)


def sample_times(duration_s: float, rate_hz: float) -> Array:
    if not (duration_s > 0 and rate_hz > 0):
        raise InputError("A simulated trial needs a positive duration and rate.")
    return np.arange(round(duration_s * rate_hz), dtype=np.float64) / rate_hz


def hip_shares(hip_share: HipShare, time_s: Array) -> Array:
    share = hip_share(time_s) if callable(hip_share) else np.full(len(time_s), hip_share)
    if not ((share >= 0) & (share <= 1)).all():
        raise InputError("hip_share must stay between 0 and 1.")
    return share


def _rotation_curves(duration_s: float, hip_share: HipShare, random: np.random.Generator) -> list[BSpline]:
    knots_s = np.arange(-MARGIN_S, duration_s + MARGIN_S, 1 / KNOT_RATE_HZ)
    share = hip_shares(hip_share, knots_s)

    def sway(rms_rad: float, slow_hz: float, fast_hz: float) -> Array:
        frequency_hz = np.fft.rfftfreq(len(knots_s), 1 / KNOT_RATE_HZ)
        gain = ((1 + (frequency_hz / slow_hz) ** 2) * (1 + (frequency_hz / fast_hz) ** 4)) ** -0.5
        gain /= np.sqrt(1 + (frequency_hz / 3.0) ** 6)
        values = np.fft.irfft(gain * np.exp(2j * np.pi * random.random(len(gain))), len(knots_s))
        return np.asarray(rms_rad * (values - values.mean()) / values.std())

    def lean(rms_rad: float, slow_hz: float, fast_hz: float) -> Array:
        return np.column_stack([sway(size * rms_rad, slow_hz, fast_hz) for size in (1.0, ML_TO_AP)])

    ankle = np.sqrt(1 - 0.9 * share)[:, None] * lean(ANKLE_MODE_RMS_RAD, 0.07, 0.5)
    hip = np.sqrt(np.maximum(share, RESIDUAL_HIP_SHARE))[:, None] * lean(HIP_MODE_RMS_RAD, 0.2, 0.7)
    twist = sway(TWIST_RMS_RAD, 0.1, 0.6)
    rotations = rotation_of(ankle + HIP_MODE_LEG_RATIO * hip, twist / 2), rotation_of(ankle + hip, twist)
    return [make_interp_spline(knots_s, rotation, k=5) for rotation in rotations]
