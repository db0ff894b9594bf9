"""A table's rows with rising times in seconds. `find_column` finds the times, and `counted` their unit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stancekit.files.tables.numbers import Numbers, Table
from stancekit.files.times.counted import in_order, is_decimal_counter, packet_times_s, tick_length_s, unwrapped
from stancekit.files.times.find_column import Timing
from stancekit.files.times.order import UnusableTimesError, one_after_another, ordered_stretches, require_one_sensor
from stancekit.files.times.repeats import without_repeats
from stancekit.files.times.stated_rate import overruled, rates_agree, timed_by_rate, uneven_counter
from stancekit.files.times.written import DAY_S, clock_seconds
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import mean_rate_hz

MAX_READING = 1e7  # far beyond any sensor in any unit, and far from overflow when squared
MAX_TIME = 1e20
MAX_DISORDER_SHARE = 0.01
SPREADSHEET_1970_DAYS = 25_569


@dataclass(frozen=True, eq=False)
class TimedRows:
    """Rising times and the chosen columns. `is_counted` if the times are only row numbers over a rate.

    `wrap_s` is the period after which the file's clock starts again, where that is known.
    """

    time_s: Array
    values: Array
    findings: tuple[Finding, ...]
    is_counted: bool = False
    wrap_s: float | None = None


def timed_rows(
    table: Table, timing: Timing, columns: Sequence[int], rate_hz: float | None, *, filled: bool = False
) -> TimedRows:
    """Parse `columns` with their times. The user's `rate_hz` overrules times that disagree with it.

    With `filled`, rows in which all of the columns are empty belong to another signal, and are left out.
    """
    column = timing.column
    if column is None or not (cells := table.sample(column)):
        return _untimed(table, timing, columns, rate_hz)
    is_clock = clock_seconds(cells[len(cells) // 2]) is not None
    parsed = table.numbers([column, *columns], clock_column=column if is_clock else None)
    _require_in_range(table, parsed, [column, *columns], [MAX_TIME, *[MAX_READING] * len(columns)])
    if filled:
        parsed = parsed.rows(np.asarray(~np.isnan(parsed.values[:, 1:]).all(axis=1)))
    if _is_newest_first(parsed.values[:, 0]):
        parsed = parsed.rows(slice(None, None, -1))
    usable = _usable_rows(table, parsed, rate_hz)
    rows = _in_seconds(table, timing, usable, rate_hz, is_clock=is_clock)
    if timing.forgiving:
        rows = _without_strays(table, rows)
    known_hz = rate_hz or timing.rate_hz
    if not (np.diff(rows.time_s) > 0).all():
        try:
            return _mended(table, timing, parsed, usable, rows, rate_hz)
        except UnusableTimesError as error:
            if known_hz is None:
                raise InputError(f"{error} If the rows are in order and none is missing, give --rate.") from None
            warnings = [*overruled(table.path.name, timing.rate_hz, known_hz), timed_by_rate(known_hz)]
            return _counted(table, parsed.values[:, 1:], known_hz, [*parsed.findings, *warnings])
    if timing.is_counter and known_hz:
        if timing.forgiving or rates_agree(mean_rate_hz(rows.time_s), known_hz):
            return rows
        findings = (*rows.findings, uneven_counter(table.names[column], known_hz))
        return TimedRows(packet_times_s(rows.time_s, known_hz), rows.values, findings, is_counted=True)
    if rate_hz is not None and (warnings := overruled(table.path.name, mean_rate_hz(rows.time_s), rate_hz)):
        # Every row counts here: beside times that are wrong, a repeated row may be a new sample.
        return _counted(table, parsed.values[:, 1:], rate_hz, [*parsed.findings, *warnings, timed_by_rate(rate_hz)])
    return rows


def _mended(
    table: Table, timing: Timing, parsed: Numbers, usable: Numbers, rows: TimedRows, rate_hz: float | None
) -> TimedRows:
    """Rising times from those that restart, are out of order or repeat."""
    name, known_hz = table.path.name, rate_hz or timing.rate_hz
    found = Numbers(np.column_stack([rows.time_s, rows.values]), usable.lines)
    findings = list(rows.findings)
    require_one_sensor(table.path, found)
    if timing.is_counter and is_decimal_counter(usable.values[:, 0]):
        raise UnusableTimesError(f"{table.place}: the counter starts again and again.")
    if (np.diff(rows.time_s) == 0).mean() > 0.5:
        # Beside so coarse a time, a row that repeats the one before is a new sample.
        every = parsed.rows(~np.isnan(parsed.values[:, 0]))
        source = np.cumsum(np.isin(every.lines, usable.lines)) - 1
        found = Numbers(found.values[source], every.lines)
        findings = [each for each in findings if each.code != "repeated_rows"]
    stretches, disorder = ordered_stretches(table.path, found)
    findings += disorder
    stamps_s = [each.values[:, 0] for each in stretches]
    is_counted = False
    if timing.is_counter and known_hz:
        times_s = stamps_s
        if not all((np.diff(each) > 0).all() and rates_agree(mean_rate_hz(each), known_hz) for each in stamps_s):
            times_s, is_counted = [packet_times_s(each, known_hz) for each in stamps_s], True
            findings.append(uneven_counter(table.names[timing.column or 0], known_hz))
    else:
        times_s, repeats = without_repeats(table.path, stretches, known_hz)
        if rate_hz and (warnings := overruled(name, mean_rate_hz(max(times_s, key=len)), rate_hz)):
            times_s, is_counted = [np.arange(len(each)) / rate_hz for each in times_s], True
            repeats = [*warnings, timed_by_rate(rate_hz)]
        findings += repeats
    time_s, restarts = one_after_another(name, times_s, [int(each.lines.min()) for each in stretches])
    values = np.concatenate([each.values[:, 1:] for each in stretches])
    return TimedRows(time_s, values, (*findings, *restarts), is_counted, None if is_counted else rows.wrap_s)


def _untimed(table: Table, timing: Timing, columns: Sequence[int], rate_hz: float | None) -> TimedRows:
    numbers = table.numbers(columns)
    _require_in_range(table, numbers, columns, [MAX_READING] * len(columns))
    if (used_hz := rate_hz or timing.rate_hz) is None:
        raise InputError(f"{table.place}: there is no time_s column, or it is empty. Add one, or give --rate.")
    findings = overruled(table.path.name, timing.rate_hz, used_hz)
    if findings or not (timing.forgiving and timing.rate_hz):
        findings.insert(0, timed_by_rate(used_hz))
    return _counted(table, numbers.values, used_hz, [*numbers.findings, *findings])


def _counted(table: Table, values: Array, rate_hz: float, findings: Sequence[Finding]) -> TimedRows:
    _require_two(table, len(values))
    return TimedRows(np.arange(len(values)) / rate_hz, values, tuple(findings), is_counted=True)


def _require_in_range(table: Table, numbers: Numbers, columns: Sequence[int], limits: Sequence[float]) -> None:
    if (beyond := np.abs(numbers.values) > limits).any():
        row, place = np.argwhere(beyond)[0]
        raise InputError(
            f"{table.path}, line {numbers.lines[row]}, column {table.names[columns[place]]}: "
            f"{numbers.values[row, place]:g} is beyond any sensor's range. Empty the cell if it marks a missing value."
        )


def _require_two(table: Table, count: int) -> None:
    if count < 2:
        raise InputError(f"{table.path}: there is only {count} row of samples below the header.")


def _is_newest_first(ticks: Array) -> bool:
    steps = np.diff(ticks[~np.isnan(ticks)])
    return bool(not (steps > 0).any() and np.count_nonzero(steps) > 1)


def _usable_rows(table: Table, numbers: Numbers, rate_hz: float | None) -> Numbers:
    """Rows with a time that are not exact repeats of the row before."""
    values = numbers.values
    keep = ~np.isnan(values[:, 0])
    if not keep.all() and rate_hz is None and (untimed := ~keep & ~np.isnan(values).all(axis=1)).mean() > 0.5:
        raise InputError(f"{table.path}, line {numbers.lines[untimed.argmax()]}: the row has no time. Give --rate.")
    repeats = np.flatnonzero(values[1:, 0] == values[:-1, 0]) + 1
    repeats = repeats[(values[repeats] == values[repeats - 1]).all(axis=1)]
    if len(repeats):
        keep[repeats] = False
        observation = f"Exact repeats of the row before were left out of {table.path.name}: {len(repeats)} in all."
        finding = Finding(Severity.INFO, "repeated_rows", observation, "Nothing needs doing.")
        numbers = replace(numbers, findings=(*numbers.findings, finding))
    _require_two(table, int(keep.sum()))
    return numbers if keep.all() else numbers.rows(keep)


def _in_seconds(table: Table, timing: Timing, numbers: Numbers, rate_hz: float | None, *, is_clock: bool) -> TimedRows:
    """The times need not rise yet."""
    ticks, period = unwrapped(numbers.values[:, 0], is_clock=is_clock)
    tick_s, findings = (1.0, []) if is_clock else tick_length_s(table, timing, ticks, rate_hz)
    if tick_s == DAY_S and ticks[0] > SPREADSHEET_1970_DAYS:
        ticks = ticks - SPREADSHEET_1970_DAYS
    wrap_s = DAY_S if is_clock else period and period * tick_s
    return TimedRows(ticks * tick_s, numbers.values[:, 1:], (*numbers.findings, *findings), wrap_s=wrap_s)


def _without_strays(table: Table, rows: TimedRows) -> TimedRows:
    """Leave out the rows that are out of order, if they are few."""
    keep = in_order(rows.time_s)
    if not 0 < (~keep).mean() <= MAX_DISORDER_SHARE:
        return rows
    observation = f"Rows of {table.path.name} that were out of order were left out: {(~keep).sum()} in all."
    finding = Finding(Severity.INFO, "rows_out_of_order", observation, "Nothing needs doing.")
    return replace(rows, time_s=rows.time_s[keep], values=rows.values[keep], findings=(*rows.findings, finding))
