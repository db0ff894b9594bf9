"""The jolts of starting and stopping a recording by hand, told from a step or a fall at the same moments.

A hand shakes and tilts a sensor but leaves it where it is. A step carries it away.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from stancekit.model.arrays import Array, Mask
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import integral, lowpass, median
from stancekit.signals.runs import Span
from stancekit.standing.body.kinematics import cross
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MIN_TRIAL_S

TOUCH_S = 1.5  # a hand is on the sensor within this of the recording's end
REACH_S = 3.0  # and off it again within this
SETTLE_S = 1.0
STILL_S = 1.0  # beside the handling, to show the posture
SHAKE_WINDOW_S = 0.25
SHAKE_M_S2 = (0.1, 0.2)  # RMS above about 7 Hz, of the sacrum and of the tibia, which a twitching calf also shakes
SHAKE_OVER_USUAL = 3.5
# In eleven real recordings a hand gave at most 0.25 m/s, 1.0 m/s² and 9°. Six real steps gave at least 0.8 and 1.4.
CARRIED_M_S = 0.4
LIFTED_M_S2 = 1.2  # peak to peak, below 4 Hz
PUSHED_M_S2 = 1.2  # below 1.5 Hz; it stands in for the speed where there is no gyroscope
TILTED_RAD = math.radians(12)
_SMOOTHING_SAMPLES = 9


@dataclass(frozen=True)
class Ends:
    """How many samples of handling to leave out at the start and at the end, and where the body itself moved."""

    handled: tuple[int, int] = (0, 0)
    carried_s: tuple[Span, ...] = ()

    def finding(self) -> list[Finding]:
        parts = [
            f"the {which} {count / ANALYSIS_RATE_HZ:.1f} s"
            for which, count in zip(("first", "last"), self.handled, strict=True)
            if count
        ]
        observation = f"The analysis leaves out {' and '.join(parts)}, in which a sensor seems to have been handled."
        advice = "Give --start or --end to choose the span yourself."
        return [Finding(Severity.INFO, "handling_trimmed", observation, advice)] * bool(parts)


def examine_ends(sensors: list[Array], start_s: float) -> Ends:
    """The sacrum's rows and perhaps the tibia's, at the analysis rate: acceleration, then any angular velocity."""
    count, reach = len(sensors[0]), round(REACH_S * ANALYSIS_RATE_HZ)
    shaken = np.logical_or.reduce(
        [_shaken(each[:, :3], least) for each, least in zip(sensors, SHAKE_M_S2, strict=False)]
    )
    handled, carried_s = [0, 0], []
    for end, step in enumerate((1, -1)):
        near = np.flatnonzero(shaken[::step][:reach])
        if not len(near) or near[0] > TOUCH_S * ANALYSIS_RATE_HZ:
            continue
        length = int(near[-1] + SETTLE_S * ANALYSIS_RATE_HZ)
        if count - sum(handled) - length < MIN_TRIAL_S * ANALYSIS_RATE_HZ:
            continue
        movements = [_movement(values, length, step) for values in sensors]
        if any(is_carried for is_carried, _ in movements):
            edges = sorted((near[0], near[-1]) if step == 1 else (count - near[0], count - near[-1]))
            carried_s.append((start_s + edges[0] / ANALYSIS_RATE_HZ, start_s + edges[1] / ANALYSIS_RATE_HZ))
        elif not any(is_doubtful for _, is_doubtful in movements) and not shaken[::step][reach:length].any():
            handled[end] = length
    return Ends((handled[0], handled[1]), tuple(carried_s))


def _shaken(acc_m_s2: Array, least_m_s2: float) -> Mask:
    quick = acc_m_s2.T - ndimage.uniform_filter1d(acc_m_s2.T, _SMOOTHING_SAMPLES)
    power = ndimage.uniform_filter1d(np.einsum("ij,ij->j", quick, quick), round(SHAKE_WINDOW_S * ANALYSIS_RATE_HZ))
    return np.asarray(power > max(least_m_s2**2, SHAKE_OVER_USUAL**2 * float(median(power[::5]))))


def _movement(values: Array, length: int, step: int) -> tuple[bool, bool]:
    """Whether the sensor was surely carried away within `length` samples of one end, and whether it may have been."""
    still = round(STILL_S * ANALYSIS_RATE_HZ)
    outward = values[::step][: length + still][::-1]
    acc_m_s2, rest = outward[:, :3], outward[:still, :3].mean(axis=0)
    lift_m_s2 = np.ptp(lowpass(np.linalg.norm(acc_m_s2, axis=1), 4.0, rate_hz=ANALYSIS_RATE_HZ))
    push_m_s2 = np.linalg.norm(lowpass(acc_m_s2, 1.5, rate_hz=ANALYSIS_RATE_HZ) - rest, axis=1).max()
    if values.shape[1] == 3:
        return False, bool(lift_m_s2 > LIFTED_M_S2 or push_m_s2 > PUSHED_M_S2)
    turn_rad = -step * integral(outward[:, 3:] - median(values[::10, 3:]), rate_hz=ANALYSIS_RATE_HZ)
    turn_rad -= turn_rad[:still].mean(axis=0)
    gravity_m_s2 = rest - cross(turn_rad, rest)
    speed_m_s = np.linalg.norm(integral((acc_m_s2 - gravity_m_s2)[still:], rate_hz=ANALYSIS_RATE_HZ), axis=1).max()
    tilt_rad = max(np.linalg.norm(gravity_m_s2 - rest, axis=1).max(), push_m_s2) / GRAVITY_M_S2
    is_doubtful = speed_m_s > CARRIED_M_S or lift_m_s2 > LIFTED_M_S2 or tilt_rad > TILTED_RAD
    # A gyroscope in the wrong unit also gives a speed, but no push.
    return bool(speed_m_s > 1.5 * CARRIED_M_S and push_m_s2 > PUSHED_M_S2), bool(is_doubtful)
