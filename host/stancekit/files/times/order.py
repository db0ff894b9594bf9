"""Times that go back: a clock that restarts, rows out of order, a stray time, or times of arrival.

The first column of all `Numbers` here is the time in seconds.
"""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from stancekit.files.tables.numbers import Numbers
from stancekit.files.times.counted import is_shuffled, row_step
from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity

MAX_JITTER_S = 0.25  # a time that goes back by less is no restart
MAX_RESTARTS = 100
MAX_STRAY_SHARE = 0.01
MIN_STRETCH_S = 2.0  # a column that starts again more often holds only a part of the time, such as its milliseconds
MIN_PAUSE_S = 5.0  # too long for any analysis to bridge
RESTART_GRID_S = 60.0  # coarse, so that the files of sensors that restarted together are moved alike
_MIN_CLASHES = 3
_MAX_TURNS = 8
_MIN_ROWS_FOR_TURNS = 50
_LISTED = 4


class UnusableTimesError(InputError):
    """The column cannot time the rows, though a known rate can."""


def require_one_sensor(path: Path, rows: Numbers) -> None:
    """Refuse rows that are more like those a few lines above than like their neighbours."""
    values = np.nan_to_num(rows.values[:20_000, 1:])
    if len(values) < _MIN_ROWS_FOR_TURNS:
        return
    changes = [np.abs(values[lag:] - values[:-lag]).mean(axis=0) for lag in range(1, _MAX_TURNS + 1)]
    count = next((count for count, change in enumerate(changes[1:], 2) if (change < 0.4 * changes[0]).any()), None)
    if count or _shares_packets(rows.values[:20_000, 0], values):
        raise InputError(
            f"{path}, line {rows.lines[0]}: the times do not rise, and the rows seem to come from {count or 'several'} "
            "sources in turn. Keep one source's rows, or name each row's sensor in a column headed sensor."
        )


def _shares_packets(time_s: Array, values: Array) -> bool:
    """Whether the rows under one time always end at another level than they start, and then go back."""
    starts = np.flatnonzero(np.diff(time_s, prepend=-np.inf))
    if len(starts) < _MIN_ROWS_FOR_TURNS:
        return False
    within, between = values[starts[1:] - 1] - values[starts[:-1]], np.diff(values[starts], axis=0)
    return bool((np.abs(within.mean(axis=0)) > 2 * np.abs(between).mean(axis=0) + within.std(axis=0)).any())


def ordered_stretches(path: Path, rows: Numbers) -> tuple[list[Numbers], list[Finding]]:
    """The rows between restarts of the clock, each in order. Times may still repeat."""
    time_s = rows.values[:, 0]
    edges = [0, *_restarts(time_s), len(time_s)]
    parts = [rows.rows(slice(first, last)) for first, last in pairwise(edges)]
    if len(parts) > 3 and np.median([np.ptp(each.values[:, 0]) for each in parts]) < MIN_STRETCH_S:
        raise _goes_back(path, rows, edges[1])
    stretches, moved, strays = list[Numbers](), 0, 0
    for part in parts:
        is_stray = _strays(part.values[:, 0])
        if is_stray.sum() > max(MAX_STRAY_SHARE * len(is_stray), 1) or _runs_in_circles(part.values[:, 0]):
            raise _goes_back(path, part, int(np.diff(part.values[:, 0]).argmin()) + 1)
        stretch, count = _sorted(part.rows(~is_stray))
        if (kept := len(stretch.lines)) > 1:
            stretches.append(stretch)
        moved, strays = moved + count, strays + (int(is_stray.sum()) if kept > 1 else len(is_stray))
    if not stretches:
        raise _goes_back(path, rows, int(np.diff(time_s).argmin()) + 1)
    findings = []
    if moved:
        observation = f"Rows of {path.name} were out of order, and were sorted by their times: {moved} changed place."
        findings.append(Finding(Severity.INFO, "rows_sorted", observation, "Nothing needs doing."))
    if strays:
        observation = f"Rows of {path.name} whose times fit nowhere were left out: {strays} in all."
        findings.append(Finding(Severity.INFO, "rows_out_of_order", observation, "Nothing needs doing."))
    return stretches, findings


def one_after_another(name: str, times_s: list[Array], lines: list[int]) -> tuple[Array, list[Finding]]:
    """The stretches on one clock, with a gap for each pause. `lines` are where they start."""
    placed = times_s[:1]
    for time_s in times_s[1:]:
        grids = math.ceil((placed[-1][-1] + MIN_PAUSE_S - time_s[0]) / RESTART_GRID_S)
        placed.append(time_s + grids * RESTART_GRID_S)
    if len(placed) == 1:
        return placed[0], []
    zero_s = placed[0][0]
    # Rounded inwards, so that a span that is typed in lies within its stretch.
    spans_s = [
        (
            math.ceil(100 * (each[0] - zero_s) - 1e-3) / 100,
            math.floor(100 * (2 * each[-1] - each[-2] - zero_s) + 1e-3) / 100,
        )
        for each in placed
    ]
    listed = ", ".join(f"{start_s:g}-{end_s:g} s" for start_s, end_s in spans_s[:_LISTED])
    observation = (
        f"The time in {name} starts again on line {lines[1]}, after a pause of unknown length. Its {len(placed)} "
        f"stretches were put at {listed}{' and so on' if len(placed) > _LISTED else ''}, with gaps between them."
    )
    start_s, end_s = max(spans_s, key=lambda span: round(span[1] - span[0], 1))
    advice = f"Use one stretch at a time, as with --start {start_s:g} --end {end_s:g}."
    return np.concatenate(placed), [Finding(Severity.WARNING, "time_restarts", observation, advice)]


def _goes_back(path: Path, rows: Numbers, row: int) -> UnusableTimesError:
    before_s, time_s = rows.values[row - 1 : row + 1, 0]
    return UnusableTimesError(
        f"{path}, line {rows.lines[row]}: the time goes back to {time_s:.15g} s after {before_s:.15g} s, and no "
        "order of the rows fits the times."
    )


def _usual_step_s(time_s: Array) -> float:
    steps_s = np.diff(time_s)
    return float(np.median(steps_s[steps_s > 0])) if (steps_s > 0).any() else 0.0


def _far_s(step_s: float) -> float:
    return max(MAX_JITTER_S, 2.5 * step_s)


def _restarts(time_s: Array) -> list[int]:
    """Rows from which the times run over those before again, or have nothing to do with them.

    Rows that are only out of order fill a hole instead, or carry on where others end.
    """
    step_s = row_step(time_s) if is_shuffled(time_s) else _usual_step_s(time_s)
    falls = (np.flatnonzero(np.diff(time_s) < -_far_s(step_s)) + 1).tolist()
    if len(falls) > MAX_RESTARTS:
        return []
    starts = [0]
    for first, last in pairwise([*falls, len(time_s)]):
        before_s, after_s = np.unique(time_s[starts[-1] : first]), np.unique(time_s[first:last])
        apart_s = _distances_s(after_s, before_s)
        clashes = int((apart_s < 0.6 * step_s).sum())
        # A block of shuffled rows may be tied to the rest only by rows further down.
        later_s = _distances_s(after_s, np.unique(time_s[last:]))
        is_tied = apart_s.min() <= _far_s(step_s) or 0.6 * step_s <= later_s.min() <= _far_s(step_s)
        if last == len(time_s) and after_s[-1] < before_s[0] + _far_s(step_s):
            # A clock that restarted may happen to end near where the first began, so only an exact fit counts.
            is_tied = len(after_s) == last - first and 0.8 * step_s < before_s[0] - after_s[-1] < 1.2 * step_s
        if len(after_s) >= _MIN_CLASHES and (not is_tied or clashes >= _MIN_CLASHES):
            starts.append(first)
    return starts[1:]


def _distances_s(time_s: Array, sorted_s: Array) -> Array:
    """From each time to the nearest of the sorted ones."""
    padded_s = np.concatenate([[-np.inf], sorted_s, [np.inf]])
    after = np.searchsorted(padded_s, time_s)
    return np.asarray(np.minimum(time_s - padded_s[after - 1], padded_s[after] - time_s))


def _room_s(time_s: Array) -> Array:
    """From each time to the nearest other row's."""
    order = np.argsort(time_s, kind="stable")
    steps_s = np.concatenate([[np.inf], np.diff(time_s[order]), [np.inf]])
    room_s = np.empty(len(time_s))
    room_s[order] = np.minimum(steps_s[:-1], steps_s[1:])
    return room_s


def _strays(time_s: Array) -> Mask:
    """Rows that are far from their neighbours in the file, and whose time is taken or far from every other."""
    steps_s, step_s = np.diff(time_s), _usual_step_s(np.sort(time_s))
    far_s = _far_s(step_s)
    if not (steps_s < -far_s).any():
        return np.zeros(len(time_s), dtype=bool)
    room_s = _room_s(time_s)
    is_taken = (room_s < 0.4 * step_s) & ((steps_s == 0).mean() < 0.2)
    after_fall, before_fall = np.append(False, steps_s < -far_s), np.append(steps_s < -far_s, False)
    is_far = np.abs(steps_s) > far_s
    is_lone = np.append(True, is_far) & np.append(is_far, True)
    return np.asarray(is_lone & (after_fall | before_fall) & (is_taken | (room_s > far_s)))


def _runs_in_circles(time_s: Array) -> bool:
    """Whether sorting would pack the rows far closer than they follow one another in the file."""
    return bool((np.diff(time_s) < 0).sum() > 3 and np.ptp(time_s) < 0.25 * row_step(time_s) * (len(time_s) - 1))


def _sorted(rows: Numbers) -> tuple[Numbers, int]:
    """The rows in order, and how many changed place.

    Where the times are only noisy, sorting would scramble the signal. They are then held from going back instead.
    """
    time_s = rows.values[:, 0]
    steps_s = np.diff(time_s)
    if not (steps_s < 0).any():
        return rows, 0
    order = np.argsort(time_s, kind="stable")
    is_new = np.append(True, (np.diff(rows.values[order], axis=0) != 0).any(axis=1))
    is_coarse = (steps_s == 0).mean() > 0.2
    kept = order if is_coarse else order[is_new]  # a packet may have been sent twice
    by_time = Numbers(rows.values[kept], rows.lines[kept])
    step_s = _usual_step_s(by_time.values[:, 0])
    has_moved = order != np.arange(len(order))
    if steps_s.min() >= -_far_s(step_s) and not is_coarse:
        at_fall = np.append(False, steps_s < 0) | np.append(steps_s < 0, False)
        is_crowded = (_room_s(by_time.values[:, 0])[at_fall[kept]] < 0.5 * step_s).mean() > 0.1
        touched = has_moved[1:] | has_moved[:-1]
        as_read, as_sorted = (
            np.nansum(np.abs(np.diff(each[:, 1:], axis=0))[touched]) for each in (rows.values, rows.values[order])
        )
        if is_crowded and as_sorted > 0.9 * as_read:
            return replace(rows, values=np.column_stack([np.maximum.accumulate(time_s), rows.values[:, 1:]])), 0
    return by_time, int(has_moved.sum())
