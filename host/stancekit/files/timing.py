"""Sample times from a table's time column or counter, whatever its unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from stancekit.arrays import Array, Mask
from stancekit.errors import InputError
from stancekit.files.clock_text import DAY_S, clock_seconds
from stancekit.files.table import Numbers, Table
from stancekit.files.units import require_unit, to_si
from stancekit.findings import Finding, Severity
from stancekit.recording import mean_rate_hz

RATE_TOLERANCE = 0.01
MAX_READING = 1e7  # far beyond any sensor in any unit, and far from overflow when squared
MAX_TIME = 1e20
USUAL_RATES_HZ = (15.0, 2300.0)  # under a thousandfold, so only one unit of time can fit
MAX_WRAP_STEPS = 32  # samples that may be lost where a counter wraps
MAX_DISORDER_SHARE = 0.01
SPREADSHEET_1970_DAYS = 25_569
_TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_TIME_NAME = re.compile(
    r"(?:(?:unix|epoch|utc|abs|absolute|rel|relative|elapsed|sample|sensor|device|system|date|mocap)[\s_.\-/]*)?"
    r"(?:time[\s_]?stamp|time|t|ts|epoch|elapsed|seconds_elapsed|zeit|temps|tiempo|tempo|tijd)"
    r"(?:[\s_.\-/]+|(?=[(\[])|$|(?=[mun]s$))(?P<unit>.*)"
)
_UNIT_AS_NAME = re.compile(r"ms|us|millis|micros|nanos|secs?|(?:milli|micro|nano)?seconds")
_COUNTER_NAME = re.compile(
    r"(?:packet|sample|frame)[\s_.\-]*(?:counter|count|number|index|no|nr|#)?|counter|count|seq|sequence|index"
)
_STATED_RATE = re.compile(
    r"(?<![a-z])(?:rate|frequency|freq|fs|samplerate|outputrate)(?![a-z])(?P<hz>\W{0,3}hz)?\W{1,8}"
    r"(?P<value>\d{1,5}(?:[.,]\d+)?)(?(hz)|\W{0,4}(?:hz|$))",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Timing:
    """How a table's rows are timed.

    `column` holds times in `unit` (empty if unstated) or in steps of `tick_s`, or counts samples if
    `is_counter`. `rate_hz` is what the file states. A maker's export is `forgiving`: its few rows that are out
    of order are left out, and it is trusted to have a row for every sample.
    """

    column: int | None = None
    unit: str = ""
    is_counter: bool = False
    rate_hz: float | None = None
    forgiving: bool = False
    tick_s: float | None = None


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


def require_rate(rate_hz: float | None) -> None:
    if rate_hz is not None and not 1e-3 < rate_hz < 1e7:
        raise InputError(f"--rate is {rate_hz:g}. Give the number of samples per second, such as 100.")


@lru_cache(maxsize=1024)
def time_unit_in(name: str) -> str | None:
    """The unit that a time column's name carries, empty if it has none, or None for any other column."""
    name = name.lower()
    if _UNIT_AS_NAME.fullmatch(name):
        return name
    match = _TIME_NAME.fullmatch(name)
    # "time_zone" is another column, but "time (min)" is this one.
    return match["unit"] if match and (match["unit"][:1] in "([" or to_si("time", match["unit"])) else None


def stated_rate_hz(table: Table) -> float | None:
    """The rate in a title line such as `Sample rate: 100 Hz`."""
    title = "\n".join(" ".join(table.cells(line)) for line in table.title).lower()
    rates = {float(match["value"].replace(",", ".")) for match in _STATED_RATE.finditer(title)} - {0.0}
    return rates.pop() if len(rates) == 1 else None


def find_timing(table: Table) -> Timing:
    """The time column of an ordinary table, or else its counter.

    One with a unit goes before one without, and a clock in whole seconds comes last.
    """
    rate_hz = stated_rate_hz(table)
    times = [
        Timing(column, unit or table.units[column], rate_hz=rate_hz)
        for column, name in enumerate(table.names)
        if (unit := time_unit_in(name)) is not None
    ]
    if len(times) == 1:
        return times[0]
    if times:
        return max(times, key=lambda each: (to_si("time", each.unit) is not None, not _is_coarse(table, each)))
    counter = next((at for at, name in enumerate(table.names) if _COUNTER_NAME.fullmatch(name.lower())), None)
    return Timing(counter, is_counter=True, rate_hz=rate_hz)


def _is_coarse(table: Table, timing: Timing) -> bool:
    return all(each is not None and each % 1 == 0 for each in map(clock_seconds, table.sample(timing.column or 0)))


def timed_rows(
    table: Table, timing: Timing, columns: Sequence[int], rate_hz: float | None, *, filled: bool = False
) -> TimedRows:
    """Parse `columns` with their times. The user's `rate_hz` overrules times that disagree with it.

    With `filled`, rows in which all of the columns are empty belong to another signal, and are left out.
    """
    column = timing.column
    cells = [] if column is None else table.sample(column)
    if column is None or not cells:
        return _untimed(table, timing, columns, rate_hz)
    is_text = clock_seconds(cells[len(cells) // 2]) is not None
    numbers = _numbers(table, [column, *columns], column if is_text else None, first_limit=MAX_TIME)
    if filled:
        present = ~np.isnan(numbers.values[:, 1:]).all(axis=1)
        numbers = replace(numbers, values=numbers.values[present], lines=numbers.lines[present])
    keep, findings = _usable_rows(table, numbers, rate_hz)
    rows, lines = (numbers.values, numbers.lines) if keep.all() else (numbers.values[keep], numbers.lines[keep])
    if len(rows) > 2 and rows[0, 0] > rows[1, 0] and (np.diff(rows[:, 0]) < 0).all():
        rows, lines = rows[::-1], lines[::-1]  # newest first
    _require_two(table, len(rows))

    ticks, modulus = _unwrapped(rows[:, 0], is_text)
    tick_s = 1.0 if is_text else timing.tick_s or _tick_s(table, timing, ticks, rate_hz, findings)
    if tick_s == DAY_S and ticks[0] > SPREADSHEET_1970_DAYS:
        ticks = ticks - SPREADSHEET_1970_DAYS
    time_s, values = ticks * tick_s, rows[:, 1:]
    rises = np.diff(time_s) > 0
    if timing.forgiving and 0 < (~rises).mean() <= MAX_DISORDER_SHARE:
        in_order = np.append(True, time_s[1:] > np.maximum.accumulate(time_s)[:-1])
        if (~in_order).mean() <= MAX_DISORDER_SHARE:
            time_s, values, rises = time_s[in_order], values[in_order], rises[rises]
            observation = f"Rows of {table.path.name} that were out of order were left out: {(~in_order).sum()} in all."
            findings.append(Finding(Severity.INFO, "rows_out_of_order", observation, "Nothing needs doing."))

    if rate_hz is not None:
        own_hz = mean_rate_hz(time_s) if rises.all() else math.nan
        if not abs(own_hz / rate_hz - 1) <= RATE_TOLERANCE:
            if not math.isnan(own_hz):
                findings.append(rate_overruled(table.path.name, own_hz, rate_hz))
            return _counted(table, numbers.values[:, 1:], rate_hz, findings)
    if not rises.all():
        row = int(rises.argmin()) + 1
        raise InputError(
            f"{table.path}, line {lines[row]}: the time "
            f"{'stays at' if time_s[row] == time_s[row - 1] else 'goes back to'} {time_s[row]:.15g} s after "
            f"{time_s[row - 1]:.15g} s on line {lines[row - 1]}. Keep one trial per file, in order. If the "
            "times are only rounded too coarsely, give --rate."
        )
    wrap_s = DAY_S if is_text else modulus and modulus * tick_s
    return TimedRows(time_s, values, tuple(findings), wrap_s=wrap_s)


def rate_overruled(name: str, own_hz: float, rate_hz: float) -> Finding:
    observation = f"The times in {name} give {own_hz:.4g} Hz, but --rate {rate_hz:g} was used."
    return Finding(Severity.WARNING, "rate_overruled", observation, "Leave out --rate unless the file is wrong.")


def _numbers(table: Table, columns: Sequence[int], clock: int | None, first_limit: float = MAX_READING) -> Numbers:
    numbers = table.numbers(columns, clock_column=clock)
    if (beyond := np.abs(numbers.values) > [first_limit, *[MAX_READING] * (len(columns) - 1)]).any():
        row, place = np.argwhere(beyond)[0]
        raise InputError(
            f"{table.path}, line {numbers.lines[row]}, column {table.names[columns[place]]}: "
            f"{numbers.values[row, place]:g} is beyond any sensor's range. Empty the cell if it marks a missing value."
        )
    return numbers


def _require_two(table: Table, count: int) -> None:
    if count < 2:
        raise InputError(f"{table.path}: there is only {count} row of samples below the header.")


def _untimed(table: Table, timing: Timing, columns: Sequence[int], rate_hz: float | None) -> TimedRows:
    numbers = _numbers(table, columns, None)
    if (used_hz := rate_hz or timing.rate_hz) is None:
        raise InputError(f"{table.place}: there is no time_s column, or it is empty. Add one, or give --rate.")
    rows = _counted(table, numbers.values, used_hz, numbers.findings)
    if timing.rate_hz and not math.isclose(used_hz, timing.rate_hz, rel_tol=RATE_TOLERANCE):
        return replace(rows, findings=(*rows.findings, rate_overruled(table.path.name, timing.rate_hz, used_hz)))
    return replace(rows, findings=numbers.findings) if timing.forgiving and timing.rate_hz else rows


def _counted(table: Table, values: Array, rate_hz: float, findings: Sequence[Finding]) -> TimedRows:
    _require_two(table, len(values))
    counted = Finding(
        Severity.WARNING,
        "no_timestamps",
        f"Rows were timed by the sampling rate ({rate_hz:g} Hz), so lost samples cannot be seen.",
        "Export timestamps if you can.",
    )
    return TimedRows(np.arange(len(values)) / rate_hz, values, (*findings, counted), is_counted=True)


def _usable_rows(table: Table, numbers: Numbers, rate_hz: float | None) -> tuple[Mask, list[Finding]]:
    """Rows with a time that are not exact repeats of the row before."""
    values, findings = numbers.values, list(numbers.findings)
    keep = ~np.isnan(values[:, 0])
    if not keep.all() and rate_hz is None and (untimed := ~keep & ~np.isnan(values).all(axis=1)).mean() > 0.5:
        raise InputError(f"{table.path}, line {numbers.lines[untimed.argmax()]}: the row has no time. Give --rate.")
    repeats = np.flatnonzero(values[1:, 0] == values[:-1, 0]) + 1
    repeats = repeats[(values[repeats] == values[repeats - 1]).all(axis=1)]
    if len(repeats):
        keep[repeats] = False
        observation = f"Exact repeats of the row before were left out of {table.path.name}: {len(repeats)} in all."
        findings.append(Finding(Severity.INFO, "repeated_rows", observation, "Nothing needs doing."))
    return keep, findings


def _unwrapped(ticks: Array, is_text: bool) -> tuple[Array, float | None]:
    """Carry on a binary counter past its top, or a clock past the hour or midnight."""
    steps = np.diff(ticks)
    falls = steps < 0
    if not falls.any() or not (steps > 0).any() or not (is_text or (ticks == ticks.round()).all()):
        return ticks, None
    step = np.median(steps[steps > 0])
    if not is_text and np.isin(step - steps[falls], 10.0 ** np.arange(2, 15)).all():
        return ticks, None  # a restart at 1000 is not a wrap at 1024 with 24 samples lost
    longest = MAX_WRAP_STEPS * step
    for modulus in (3600.0, DAY_S / 2, DAY_S) if is_text else 2.0 ** np.arange(7, 49):
        across = steps[falls] + modulus
        if np.ptp(ticks) < modulus and ((across > 0) & (across <= min(longest, modulus / 4))).all():
            return ticks + modulus * np.append(0, np.cumsum(falls)), float(modulus)
    return ticks, None


def _tick_s(table: Table, timing: Timing, ticks: Array, rate_hz: float | None, findings: list[Finding]) -> float:
    """The seconds in one unit of the column: stated, or else the one that gives a usual or the known rate."""
    name = table.names[timing.column or 0]
    if timing.unit and not timing.is_counter:
        if rate_hz is None or to_si("time", timing.unit):
            return require_unit("time", timing.unit, f"{table.place}, column {name}")
        timing = replace(timing, unit="")
    rising = ticks[np.append(True, ticks[1:] > np.maximum.accumulate(ticks)[:-1])]
    if len(rising) < 2:
        return 1.0  # the caller reports that the time does not rise
    step, known_hz = 1 / mean_rate_hz(rising), rate_hz or timing.rate_hz
    if timing.is_counter:
        if known_hz is None:
            raise InputError(
                f"{table.place}: column {name} counts samples, and the file does not state their rate. Give --rate."
            )
        if timing.rate_hz and not math.isclose(known_hz, timing.rate_hz, rel_tol=RATE_TOLERANCE):
            findings.append(rate_overruled(table.path.name, timing.rate_hz, known_hz))
        return 1 / (known_hz * float(np.diff(rising).min()))

    rates_hz = {unit: 1 / (step * factor) for unit, factor in _TIME_UNITS.items()}
    if USUAL_RATES_HZ[0] <= 1 / (step * DAY_S) <= USUAL_RATES_HZ[1]:  # a spreadsheet's dates, saved as numbers
        observation = (
            f"Column {name} of {table.path.name} states no unit. It was read as days: {1 / step / DAY_S:.4g} Hz."
        )
        findings.append(Finding(Severity.INFO, "time_unit_inferred", observation, "If that is wrong, give --rate."))
        return DAY_S
    if known_hz is not None:
        fitting = [unit for unit, each in rates_hz.items() if abs(each / known_hz - 1) < 5 * RATE_TOLERANCE]
        if not fitting and step >= 1 and (rising == rising.round()).all():
            return 1 / (known_hz * step)  # ticks of a timer
        if fitting:
            return _TIME_UNITS[fitting[0]]
    if step < 0.25:
        return 1.0
    may_count = step == 1 and ticks[0] < 1e11  # unless it is Unix time in milliseconds
    for unit, each in rates_hz.items():
        if USUAL_RATES_HZ[0] <= each <= USUAL_RATES_HZ[1] and not may_count:
            observation = f"Column {name} of {table.path.name} states no unit. It was read as {unit}: {each:.4g} Hz."
            findings.append(Finding(Severity.INFO, "time_unit_inferred", observation, "If that is wrong, give --rate."))
            return _TIME_UNITS[unit]
    if rate_hz is None:
        raise InputError(
            f"{table.place}: column {name} rises by {step:.4g} a row and states no unit. Give --rate, or name "
            "it time_s, time_ms, time_us or time_ns."
        )
    return 1.0
