"""Which column of a table times its rows, and what the file says about its unit and rate."""

import math
import re
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise

from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.files.times.names import is_counter, is_plain_time, time_unit_in
from stancekit.files.times.written import clock_seconds

__all__ = ["Timing", "find_timing", "stated_rate_hz", "time_unit_in"]

_FIRST_ROWS = 60
_COARSE_SHARE = 0.12  # of the rows on which the time moves on. Sensors that share a table's rows give more.
_RECEIVER = re.compile(r"logg|host|pc|computer|phone|rec(?:ei)?v|arriv|gps|location", re.IGNORECASE)
_STATED_RATE = re.compile(
    r"(?<![a-z])(?:rate|frequency|freq|fs|samplerate|outputrate)(?![a-z])(?P<hz>\W{0,3}hz)?\W{1,8}"
    r"(?P<value>\d{1,5}(?:[.,]\d+)?)(?(hz)|\W{0,4}(?:hz|$))",
    re.MULTILINE,
)
_RATE_IN_PASSING = re.compile(
    r"(?:(?<![a-z])(?:at|odr|sampling|sampled|samplingrate|samplefreq|srate)|@|(?=[\d.,]+ ?hz sampl))\W{0,4}"
    r"(?<![\d.,])(?P<value>\d{1,5}(?:[.,]\d+)?) ?(?P<kilo>k)?hz"
)
_FILTER = r"cut.?off|corner|(?:low|high|band).?pass|bandwidth|notch|butterworth|[lh]pf"
_OTHER_RATE = re.compile(rf"{_FILTER}|filter|smooth|mains|power.?line|stimul|vibrat|metronome")
_OTHER_SIGNAL = re.compile(r"magnet|gps|baro|temperature|video|camera|emg|ecg|eeg")
_OTHERS_OWN = re.compile(r"(?:heart|pulse|baud|bit|video|magnet\w*|gps|baro\w*)\W*(?:sampl\w*|frame|update|data)?\W*$")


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


def stated_rate_hz(table: Table) -> float | None:
    """The one rate in title lines such as `Sample rate: 100 Hz` or, failing those, `recorded at 100 Hz`."""
    title = "\n".join(" ".join(table.cells(line)) for line in table.title).lower()
    for pattern in (_STATED_RATE, _RATE_IN_PASSING):
        rates = {
            float(match["value"].replace(",", ".")) * (1000 if match.groupdict().get("kilo") else 1)
            for match in pattern.finditer(title)
            if _is_sampling_rate(match)
        } - {0.0}
        if rates:
            return rates.pop() if len(rates) == 1 else None
    return None


def find_timing(table: Table) -> Timing:
    """The time column of an ordinary table, or else its counter.

    Of plain names, one with a unit goes before one without, and a clock in whole seconds comes last. Any other name
    must be borne out by rising cells, and serves where there is no plain one or that is far coarser.
    """
    rate_hz = stated_rate_hz(table)
    times = {
        column: Timing(column, unit or table.units[column], rate_hz=rate_hz)
        for column, name in enumerate(table.names)
        if (unit := time_unit_in(name)) is not None
    }
    plain = [column for column in times if is_plain_time(table.names[column])]
    if len(plain) > 1:
        plain = [max(plain, key=lambda at: (to_si("time", times[at].unit) is not None, not _is_coarse(table, at)))]
    counter = next((at for at, name in enumerate(table.names) if is_counter(name)), None)
    shares = {at: _rising_share(table, at) for at in times if at not in plain and _rises(table, at)}
    if shares and (plain or counter is None or rate_hz is None):
        best = max(
            shares,
            key=lambda at: (
                round(shares[at], 1),
                not _RECEIVER.search(table.names[at]),  # a sensor's own clock is steadier than its receiver's
                to_si("time", times[at].unit) is not None,
            ),
        )
        if not plain or (shares[best] == 1 and _rising_share(table, plain[0]) < _COARSE_SHARE):
            return times[best]
    return times[plain[0]] if plain else Timing(counter, is_counter=True, rate_hz=rate_hz)


def _is_sampling_rate(match: re.Match[str]) -> bool:
    """Not a filter's cut-off, say. The words since the last number on the line tell."""
    start, end = match.span()
    before = re.split(r"\n|\d ?hz", match.string[max(start - 60, 0) : start])[-1]
    if _OTHERS_OWN.search(before):
        return False
    if re.search(r"(?:sampl[a-z]*|update|output|data|frame)\W*$", before) or match[0].startswith(("sampl", "output")):
        return True
    if _OTHER_RATE.search(before) or (match.re is _RATE_IN_PASSING and _OTHER_SIGNAL.search(before)):
        return False
    return not re.match(rf" ?\(?(?:{_FILTER})(?![^\n]*\d ?hz)", match.string[end : end + 60])


def _is_coarse(table: Table, column: int) -> bool:
    return all(each is not None and each % 1 == 0 for each in map(clock_seconds, table.sample(column)))


def _rises(table: Table, column: int) -> bool:
    steps = _steps(table.sample(column))
    return sum(step > 0 for step in steps) > 3 * sum(step < 0 for step in steps)


def _rising_share(table: Table, column: int) -> float:
    rows = map(table.cells, dict.fromkeys(table.body[:_FIRST_ROWS]))
    steps = _steps([row[column] for row in rows if column < len(row)])
    return sum(step > 0 for step in steps) / max(len(steps), 1)


def _steps(cells: list[str]) -> list[float]:
    read = ((clock_seconds(cell), parse_number(cell, "."), parse_number(cell, ",")) for cell in cells)
    times = [next((each for each in ways if each is not None), math.nan) for ways in read]
    return [after - before for before, after in pairwise(filter(math.isfinite, times))]
