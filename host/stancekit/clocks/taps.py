"""The taps or heel drops on either side of a quiet stretch."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import Recording
from stancekit.signals.runs import runs

MIN_JOLT_M_S2 = 1.5  # quiet stance stays under a tenth of this
NOISE_FACTOR = 10
BASELINE_S = 0.25
RINGING_S = 0.4  # jolts this close together are one event
MAX_TAP_S = 1.0  # anything longer is handling or walking
MIN_POSTURE_COSINE = 0.8  # a sensor that tilts further around a jolt is in a bow or a step
CLUSTER_S = 2.5
COMPARABLE_SHARE = 0.4
MIN_QUIET_S = 5.0
RESTING_M_S2 = 0.006  # slow sway of a sensor that lies on a table


@dataclass(frozen=True)
class Tap:
    """The impact is known to within `step_s`, the sample interval around it. `count` is the taps in its cluster."""

    time_s: float
    step_s: float
    count: int


@dataclass(frozen=True)
class Quiet:
    """A stretch without jolts, and the tap before and after it where there is one."""

    start_s: float
    end_s: float
    before: Tap | None
    after: Tap | None

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class _Jolt:
    """`first` and `last` are rows, both inside it."""

    first: int
    last: int
    size_m_s2: float


def quiet_stretches(recording: Recording) -> list[Quiet]:
    """Stretches in which the sensor is worn and still, the longest first."""
    present = np.isfinite(recording.acc_m_s2).all(axis=1) & recording.acc_m_s2.any(axis=1)
    time_s, acc = recording.time_s[present], recording.acc_m_s2[present]
    width = round(min(BASELINE_S * recording.rate_hz, len(time_s))) | 1
    if len(time_s) <= 2 * width or width < 3:
        return []
    slow = ndimage.uniform_filter1d(acc, width, axis=0)
    jolts = _jolts(time_s, np.linalg.norm(acc - slow, axis=1))
    stretches = []
    for number in range(len(jolts) + 1):
        first = jolts[number - 1].last if number else 0
        last = jolts[number].first if number < len(jolts) else len(time_s) - 1
        if time_s[last] - time_s[first] >= MIN_QUIET_S and _sways(slow[first:last], width):
            nearby = int(CLUSTER_S / RINGING_S) + 1
            before = _tap(time_s, acc, slow, jolts[max(number - nearby, 0) : number][::-1])
            after = _tap(time_s, acc, slow, jolts[number : number + nearby])
            stretches.append(Quiet(float(time_s[first]), float(time_s[last]), before, after))
    return sorted(stretches, key=lambda each: -each.length_s)


def _jolts(time_s: Array, deviation_m_s2: Array) -> list[_Jolt]:
    spans: list[tuple[int, int]] = []
    for first, last in runs(deviation_m_s2 > max(MIN_JOLT_M_S2, NOISE_FACTOR * np.percentile(deviation_m_s2, 25))):
        if spans and time_s[first] - time_s[spans[-1][1]] < RINGING_S:
            first = spans.pop()[0]
        spans.append((first, last - 1))
    return [_Jolt(first, last, float(deviation_m_s2[first : last + 1].max())) for first, last in spans]


def _sways(slow_m_s2: Array, width: int) -> bool:
    inner = slow_m_s2[width:-width]
    return len(inner) > 1 and bool(np.linalg.norm(inner.std(axis=0)) > RESTING_M_S2)


def _tap(time_s: Array, acc: Array, slow: Array, outward: list[_Jolt]) -> Tap | None:
    """Of the jolts going outward from a quiet stretch, the nearest strong one, if it is brief and upright."""
    if not outward:
        return None
    cluster = [each for each in outward if abs(time_s[each.first] - time_s[outward[0].first]) < CLUSTER_S]
    strongest_m_s2 = max(each.size_m_s2 for each in cluster)
    jolt, *others = (each for each in cluster if each.size_m_s2 >= COMPARABLE_SHARE * strongest_m_s2)
    if time_s[jolt.last] - time_s[jolt.first] > MAX_TAP_S or not jolt.first:
        return None
    around = slow[slice(*np.searchsorted(time_s, time_s[jolt.first] + np.array([-MAX_TAP_S, MAX_TAP_S])))]
    if (around @ around[0] < MIN_POSTURE_COSINE * np.linalg.norm(around, axis=1) * np.linalg.norm(around[0])).any():
        return None
    # The impact is the first steep rise. The fall before a heel lands lowers the reading, so it does not count.
    rows = slice(max(jolt.first - 2, 0), jolt.last + 2)
    steps_s = np.diff(time_s[rows])
    rising = np.diff(np.linalg.norm(acc[rows], axis=1)) > 0
    change = np.linalg.norm(np.diff(acc[rows], axis=0), axis=1) * rising
    impact = int((change >= change.max() / 2).argmax())
    return Tap(float(time_s[rows][impact] + steps_s[impact] / 2), float(steps_s[impact]), 1 + len(others))
