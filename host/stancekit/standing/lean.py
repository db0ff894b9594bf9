"""Lean calibration: a slow lean forward from the ankles shows each sensor which way forward is."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.signals.filters import lowpass

MIN_SPAN_S = 2.0
CUTOFF_HZ = 0.5  # above this an accelerometer no longer reads tilt
UPRIGHT_S = 0.5
MIN_LEAN_RAD = math.radians(1.5)
MAX_STRAY_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Lean:
    """`forward` is a unit vector in sensor axes. `returned` says that the span ended upright again."""

    forward: Array
    angle_rad: float
    returned: bool


def find_lean(acc_m_s2: Array, *, rate_hz: float, source: str) -> Lean:
    """Find forward from a span that starts upright: as the body leans, gravity's reading moves backward."""
    up = lowpass(acc_m_s2, CUTOFF_HZ, rate_hz=rate_hz)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    lean = up[: round(UPRIGHT_S * rate_hz)].mean(axis=0) - up
    size = np.linalg.norm(lean, axis=1)
    angle_rad = float(size.max())
    if angle_rad < MIN_LEAN_RAD:
        raise InputError(
            f"{source}: the sensor tilts only {math.degrees(angle_rad):.1f}° during --lean, and "
            f"{math.degrees(MIN_LEAN_RAD):g}° is needed. Check the times, or lean further, from the ankles."
        )
    forward = size**2 @ lean  # the deepest part of the lean is the least disturbed by sway
    forward /= np.linalg.norm(forward)
    along = lean @ forward
    sideways = np.linalg.norm(lean - np.outer(along, forward), axis=1)
    if max(sideways.max(), -along.min()) > MAX_STRAY_SHARE * angle_rad:
        raise InputError(
            f"{source}: during --lean the sensor tilts in more than one direction. The span must start "
            "upright and hold one slow lean straight forward and back."
        )
    return Lean(forward, angle_rad, returned=bool(size[-1] < angle_rad / 3))
