"""Sway measures of horizontal acceleration: ISway (Mancini 2012), Baston 2014 and Whitney 2011."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import highpass, integral, lowpass
from stancekit.standing.measures.sway import PlanarSway, planar_sway

ISWAY_CUTOFF_HZ = 3.5
VELOCITY_HIGHPASS_HZ = 0.15
WHITNEY_CUTOFF_HZ = 1.25
WHITNEY_SKIP_S = 5.0
WHITNEY_LENGTH_S = 40.0


@dataclass(frozen=True, eq=False)
class ISway:
    """`trace_m_s2` is the filtered AP and ML acceleration, and `sway` its measures in m/s².

    `rms_ap_m_s2` of the sacrum is Baston's RMS.
    """

    trace_m_s2: Array
    sway: PlanarSway
    jerk_m2_s5: float
    mean_velocity_m_s: float
    rms_ap_m_s2: float
    rms_ml_m_s2: float


@dataclass(frozen=True)
class Whitney:
    """Normalised path length (per second), RMS and peak-to-peak, in the signal's unit."""

    npl: float
    rms: float
    p2p: float


def isway(horizontal_m_s2: Array, *, rate_hz: float) -> ISway:
    """The ISway set from (n, 2) AP and ML acceleration, after 3.5 Hz. JERK = ½ ∫ (aAP'² + aML'²) dt."""
    trace = lowpass(horizontal_m_s2, ISWAY_CUTOFF_HZ, rate_hz=rate_hz)
    trace = trace - trace.mean(axis=0)
    velocity = integral(highpass(trace, VELOCITY_HIGHPASS_HZ, rate_hz=rate_hz), rate_hz=rate_hz)
    rms_ap, rms_ml = trace.std(axis=0)
    return ISway(
        trace_m_s2=trace,
        sway=planar_sway(trace[:, 0], trace[:, 1], rate_hz=rate_hz),
        jerk_m2_s5=float((np.diff(trace, axis=0) ** 2).sum() * rate_hz / 2),
        mean_velocity_m_s=float(np.linalg.norm(velocity - velocity.mean(axis=0), axis=1).mean()),
        rms_ap_m_s2=float(rms_ap),
        rms_ml_m_s2=float(rms_ml),
    )


def sway_angle_deg(acc_m_s2: float) -> float:
    """The tilt at which gravity alone would give this horizontal reading."""
    return math.degrees(math.atan(acc_m_s2 / GRAVITY_M_S2))


def whitney(values: Array, *, rate_hz: float) -> Whitney:
    """Measures of one axis after 1.25 Hz, over seconds 5 to 45 or as much of them as there is.

    The paper prints RMS with 1/N outside the root; this is the usual RMS.
    """
    first = round(WHITNEY_SKIP_S * rate_hz)
    used = lowpass(values, WHITNEY_CUTOFF_HZ, rate_hz=rate_hz)[first:][: round(WHITNEY_LENGTH_S * rate_hz)]
    if len(used) < 2:
        raise ValueError(f"Whitney's measures drop the first {WHITNEY_SKIP_S:g} s, which leaves nothing.")
    return Whitney(
        npl=float(np.abs(np.diff(used)).sum() * rate_hz / len(used)), rms=float(used.std()), p2p=float(np.ptp(used))
    )
