"""Times that repeat, because they are rounded or because rows arrive in packets, spread over their span."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from stancekit.files.tables.numbers import Numbers
from stancekit.files.times.order import MAX_JITTER_S, UnusableTimesError
from stancekit.files.times.stated_rate import rates_agree
from stancekit.model.arrays import Array
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import mean_rate_hz

MAX_WANDER_S = 0.1  # of the written times about an even grid
MAX_ROWS_A_SECOND = 1100  # 14:03 may be hours and minutes, and a minute at 20 Hz has more rows
_WINDOW = 15  # written times on each side of a possible gap
_MIN_TIMES = 3


def without_repeats(path: Path, stretches: list[Numbers], rate_hz: float | None) -> tuple[list[Array], list[Finding]]:
    """Rising times for each stretch, whose first column never falls. `rate_hz` is used if the span agrees."""
    times_s, repeats, is_fine = list[Array](), 0, True
    for stretch in stretches:
        time_s = stretch.values[:, 0]
        if count := int((np.diff(time_s) == 0).sum()):
            stamps_s, counts = np.unique(time_s, return_counts=True)
            resolution_s = float(np.median(np.diff(stamps_s))) if len(stamps_s) >= _MIN_TIMES else None
            if resolution_s is None or (resolution_s == 1 and counts.max() > MAX_ROWS_A_SECOND):
                row = int((np.diff(time_s) == 0).argmax()) + 1
                raise UnusableTimesError(
                    f"{path}, line {stretch.lines[row]}: the time stays at {time_s[row]:.15g} s, and changes too "
                    "seldom to give the rate."
                )
            time_s, is_even = _spread(stamps_s, counts.astype(float), rate_hz)
            is_fine &= is_even and resolution_s <= MAX_WANDER_S
        times_s.append(time_s)
        repeats += count
    if not repeats:
        return times_s, []
    observation = (
        f"The time does not move on in {repeats} of the rows of {path.name}, so they were timed from the span of "
        f"its times: {mean_rate_hz(max(times_s, key=len)):.4g} Hz."
    )
    if is_fine:
        return times_s, [
            Finding(Severity.INFO, "times_repeated", observation, "Check that the sensor was set to that.")
        ]
    advice = "Check that the sensor was set to that, since lost samples may be hidden. Export finer times if you can."
    return times_s, [Finding(Severity.WARNING, "times_repeated", observation, advice)]


def without_jitter(time_s: Array) -> Array:
    """Even times for a steady stream that was stamped on arrival. Gaps stay, and so do times that are precise."""
    steps_s = np.diff(time_s)
    if len(time_s) < 2 * _WINDOW or steps_s.min() < -MAX_JITTER_S:
        return time_s
    if steps_s.min() > 0.75 * np.median(steps_s):
        return time_s
    stamps_s, counts = np.unique(np.maximum.accumulate(time_s), return_counts=True)
    return _spread(stamps_s, counts.astype(float), None)[0] if len(stamps_s) >= _MIN_TIMES else time_s


def _spread(stamps_s: Array, counts: Array, rate_hz: float | None) -> tuple[Array, bool]:
    """Times for `counts` rows at each stamp, and whether they are even between gaps."""
    zero_s, stamps_s = stamps_s[0], stamps_s - stamps_s[0]
    firsts = np.cumsum(counts) - counts
    # The recording may have started at any moment within the first stamp.
    skip = int(counts[0] < np.median(counts))
    reach = max(min(_WINDOW, (len(counts) - skip) // 4), 1)
    rises_s, rows = (each[skip + reach :] - each[skip:-reach] for each in (stamps_s, firsts))
    step_s = float(np.median(rises_s / rows))
    edges = [0, *_gaps(stamps_s, counts, stamps_s - firsts * step_s, step_s), len(counts)]
    pieces = [_between_gaps(stamps_s[a:b], counts[a:b], step_s, rate_hz) for a, b in pairwise(edges)]
    time_s, is_even = np.concatenate([each for each, _ in pieces]), all(is_even for _, is_even in pieces)
    if not (np.diff(time_s) > 0).all():
        time_s, is_even = _through(stamps_s, counts, step_s), False
    return zero_s + time_s, is_even


def _gaps(stamps_s: Array, counts: Array, late_s: Array, step_s: float) -> list[int]:
    """Stamps after lost rows. After a mere delay, the rows catch up."""
    steps_s = np.diff(stamps_s)
    unfilled_s = steps_s - np.maximum(counts[1:], counts[:-1]) * step_s
    least_s = max(0.6 * step_s, 3 * float(np.median(np.abs(np.diff(late_s)))))
    if len(late_s) > 10 * _WINDOW:  # whole packets may be late
        least_s = max(least_s, 3 * float(np.percentile(np.abs(late_s[_WINDOW:] - late_s[:-_WINDOW]), 75)))
    return [
        at
        for at in (np.flatnonzero((unfilled_s > least_s) & (steps_s > 1.5 * np.median(steps_s))) + 1).tolist()
        if late_s[at : at + _WINDOW].min() - late_s[max(at - _WINDOW, 0) : at].min() > least_s
    ]


def _between_gaps(stamps_s: Array, counts: Array, step_s: float, rate_hz: float | None) -> tuple[Array, bool]:
    rows, firsts = np.arange(counts.sum()), np.cumsum(counts) - counts
    skip = int(len(counts) > 1 and counts[0] < np.median(counts))
    anchors, anchors_s = firsts[skip:], stamps_s[skip:]
    if len(anchors) > 1:
        step_s = float(np.polyfit(anchors, anchors_s, 1)[0])
    off_s = anchors_s - anchors * step_s
    if np.percentile(np.abs(off_s - np.median(off_s)), 95) > max(MAX_WANDER_S, step_s):
        return _through(stamps_s, counts, step_s), False  # the rate itself changes
    if rate_hz and rates_agree(1 / step_s, rate_hz) and abs(step_s - 1 / rate_hz) * len(rows) < MAX_WANDER_S:
        step_s = 1 / rate_hz
    return float(np.median(anchors_s - anchors * step_s)) + rows * step_s, True


def _through(stamps_s: Array, counts: Array, step_s: float) -> Array:
    """Each stamp's rows, spread up to the next stamp."""
    ends = np.cumsum(counts)
    end_s = stamps_s[-1] + counts[-1] * step_s
    return np.asarray(np.interp(np.arange(ends[-1]), np.append(0, ends), np.append(stamps_s, end_s)))
