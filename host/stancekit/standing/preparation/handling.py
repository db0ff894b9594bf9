"""The jolts of starting and stopping a recording by hand, told from a step or a fall at the same moments.

A hand shakes and tilts a sensor but leaves it where it is. A step carries it away.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from stancekit.model.arrays import Array
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import integral, lowpass, median
from stancekit.signals.runs import Span
from stancekit.standing.body.kinematics import UP, cross
from stancekit.standing.checks import gyro
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MIN_TRIAL_S, Samples

TOUCH_S = 1.5  # a hand is on the sensor within this of the recording's end
REACH_S = 3.0  # and off it again within this
SETTLE_S = 1.0
STILL_S = 1.0  # beside the handling, to show the posture
SHAKE_WINDOW_S = 0.25
SHAKE_M_S2 = {"sacrum": 0.1, "tibia": 0.2}  # RMS above about 7 Hz; a twitching calf shakes the shin too
SHAKE_OVER_USUAL = 3.5
# In eleven real recordings a hand gave at most 0.25 m/s, 1.0 m/s² and 9°. Six real steps gave at least 0.8 and 1.4.
CARRIED_M_S = 0.4
LIFTED_M_S2 = 1.2  # peak to peak, below 4 Hz
PUSHED_M_S2 = 1.2  # below 2 Hz
TILTED_RAD = math.radians(12)
PUSH_OVER_SHAKE = 1.5  # a hand mostly shakes, but even the first moment of a step mostly pushes
_SMOOTHING_SAMPLES = 9


@dataclass(frozen=True)
class Ends:
    """How many samples to leave out at the start and at the end, and how many more are shaken but stay in.

    `carried_s` are the spans in which the body itself surely moved.
    """

    handled: tuple[int, int]
    kept: tuple[int, int]
    carried_s: tuple[Span, ...]

    def findings(self, span_s: Span) -> list[Finding]:
        """`span_s` is what is left for the analysis."""
        trimmed = f"The analysis leaves out {_ends(self.handled)}, in which a sensor seems to have been handled."
        kept = (
            f"A sensor is shaken in {_ends(self.kept)} of the analysed span, by a hand or by the start of a step. "
            "That can double RMS and JERK."
        )
        start_s, end_s = span_s[0] + self.kept[0] / ANALYSIS_RATE_HZ, span_s[1] - self.kept[1] / ANALYSIS_RATE_HZ
        without = (
            f"If the person stood still, use --start {math.ceil(start_s * 10) / 10:g} --end {int(end_s * 10) / 10:g}."
        )
        return [
            *[Finding(Severity.INFO, "handling_trimmed", trimmed, "Give --start or --end to choose the span yourself.")]
            * any(self.handled),
            *[Finding(Severity.WARNING, "shaken_end", kept, without)] * any(self.kept),
        ]


def _ends(counts: tuple[int, int]) -> str:
    named = zip(("first", "last"), counts, strict=True)
    return " and ".join(f"the {which} {count / ANALYSIS_RATE_HZ:.1f} s" for which, count in named if count)


def examine_ends(sensors: list[Samples], rows: list[Array], start_s: float, *, trim: bool) -> Ends:
    """`rows` are the sacrum's and perhaps the tibia's, at the analysis rate. Only with `trim` is anything left out."""
    count, reach = len(rows[0]), round(REACH_S * ANALYSIS_RATE_HZ)
    shakes_m_s2 = [
        _shake_m_s2(each[:, :3], SHAKE_M_S2[sensor.site]) for sensor, each in zip(sensors, rows, strict=True)
    ]
    shaken = np.logical_or.reduce(shakes_m_s2)
    handled, kept, carried_s = [0, 0], [0, 0], []
    for end, step in enumerate((1, -1)):
        near = np.flatnonzero(shaken[::step][:reach])
        if not len(near) or near[0] > TOUCH_S * ANALYSIS_RATE_HZ:
            continue
        length = int(near[-1] + SETTLE_S * ANALYSIS_RATE_HZ)
        if count - sum(handled) - length < MIN_TRIAL_S * ANALYSIS_RATE_HZ:
            continue
        movements = [
            _movement(_in_rad_s(sensor, values), length, step, shake[::step][:length].max())
            for sensor, values, shake in zip(sensors, rows, shakes_m_s2, strict=True)
        ]
        if any(is_carried for is_carried, _ in movements):
            edges = sorted((near[0], near[-1]) if step == 1 else (count - near[0], count - near[-1]))
            carried_s.append((start_s + edges[0] / ANALYSIS_RATE_HZ, start_s + edges[1] / ANALYSIS_RATE_HZ))
        elif trim and not any(is_doubtful for _, is_doubtful in movements) and not shaken[::step][reach:length].any():
            handled[end] = length
        else:
            kept[end] = length
    return Ends((handled[0], handled[1]), (kept[0], kept[1]), tuple(carried_s))


def _shake_m_s2(acc_m_s2: Array, least_m_s2: float) -> Array:
    """The RMS of the quick part around each sample, or zero where it is no more than usual."""
    quick = acc_m_s2.T - ndimage.uniform_filter1d(acc_m_s2.T, _SMOOTHING_SAMPLES)
    power = ndimage.uniform_filter1d(np.einsum("ij,ij->j", quick, quick), round(SHAKE_WINDOW_S * ANALYSIS_RATE_HZ))
    return np.where(power > max(least_m_s2**2, SHAKE_OVER_USUAL**2 * float(median(power[::5]))), power, 0) ** 0.5


def _in_rad_s(sensor: Samples, values: Array) -> Array:
    """The rows with their gyroscope kept, converted or dropped, as its check finds it away from the ends."""
    margin = min(round(REACH_S * ANALYSIS_RATE_HZ), len(values) // 4)
    inner = values[margin:-margin]
    up = inner[:, :3].mean(axis=0)
    checked, findings = gyro.check(Segment.of(sensor, inner, up / np.linalg.norm(up) if up.any() else UP, None))
    if checked.gyr_rad_s is None:
        return values[:, :3]
    return np.hstack([values[:, :3], np.radians(values[:, 3:])]) if findings else values


def _movement(values: Array, length: int, step: int, shake_m_s2: float) -> tuple[bool, bool]:
    """Whether the sensor was surely carried away within `length` samples of one end, and whether it may have been."""
    still = round(STILL_S * ANALYSIS_RATE_HZ)
    outward = values[::step][: length + still][::-1]
    acc_m_s2 = outward[:, :3]
    rest = gravity_m_s2 = acc_m_s2[:still].mean(axis=0)
    speed_m_s = 0.0
    if values.shape[1] > 3:  # without a gyroscope, a tilt counts as a push
        turn_rad = -step * integral(outward[:, 3:] - median(values[::10, 3:]), rate_hz=ANALYSIS_RATE_HZ)
        gravity_m_s2 = rest - cross(turn_rad - turn_rad[:still].mean(axis=0), rest)
        speed_m_s = _largest(integral((acc_m_s2 - gravity_m_s2)[still:], rate_hz=ANALYSIS_RATE_HZ))
    push_m_s2 = _largest(lowpass(acc_m_s2 - gravity_m_s2, 2.0, rate_hz=ANALYSIS_RATE_HZ)[still:])
    is_doubtful = (
        speed_m_s > CARRIED_M_S
        or push_m_s2 > PUSH_OVER_SHAKE * max(shake_m_s2, SHAKE_M_S2["tibia"])
        or np.ptp(lowpass(np.linalg.norm(acc_m_s2, axis=1), 4.0, rate_hz=ANALYSIS_RATE_HZ)) > LIFTED_M_S2
        or max(_largest(gravity_m_s2 - rest), push_m_s2) > TILTED_RAD * GRAVITY_M_S2
    )
    return speed_m_s > 1.5 * CARRIED_M_S and push_m_s2 > PUSHED_M_S2, bool(is_doubtful)


def _largest(vectors: Array) -> float:
    return float(np.linalg.norm(vectors, axis=-1).max())
