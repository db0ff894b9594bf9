"""Which column of a table times its rows, and what the file says about its unit and rate."""

import re
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache

from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.files.times.written import clock_seconds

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
    _: KW_ONLY
    is_counter: bool = False
    rate_hz: float | None = None
    forgiving: bool = False
    tick_s: float | None = None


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
