"""Delsys Trigno CSV, from Trigno Discover or EMGworks. Each column has its own rate and fills from the top."""

import re
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

from stancekit.files.sensors.interface import Context, Quantity, Samples, Sensor
from stancekit.files.sensors.tabular import NO_GRAVITY, Triple, clock_name, to_stream
from stancekit.files.tables.header import find_table
from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.files.times.stated_rate import is_rate
from stancekit.files.times.timed_rows import timed_rows
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.sensor_recording import Clock

_CHANNEL = re.compile(
    r"(?:(?P<label>.*): )?(?P<kind>acc|gyr)o?[ .](?P<axis>[xyz])(?: \d+)?(?: \(im\))?\s*(?P<unit>[(\[].*)?",
    re.IGNORECASE,
)
_TIME = re.compile(r"x ?\[s\]|.* time series \(s\)", re.IGNORECASE)
_UNITS: dict[Quantity, str] = {"acc": "g", "gyr": "deg/s"}
_LONGEST_GAP_ROWS = 200
_MAX_ROWS_OF_RATES = 8


@dataclass(frozen=True)
class _Channel:
    column: int
    unit: str
    timing: Timing


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    is_discover = "trigno discover" in sheet.head
    if not is_discover and not re.search(r"x ?\[s\]", sheet.head):
        return None
    table = find_table(sheet, lambda name: bool(_CHANNEL.fullmatch(name) or _TIME.fullmatch(name)))
    if table is None:
        return None
    labels, rates_hz = [""] * len(table.names), list[float | None]()
    if is_discover:
        table, labels, rates_hz = _discover_rows(table)
    sensors: dict[str, dict[str, _Channel]] = defaultdict(dict)
    for column, name in enumerate(table.names):
        if match := _CHANNEL.fullmatch(name):
            timed = column > 0 and _TIME.fullmatch(table.names[column - 1])
            rate_hz = rates_hz[column] if column < len(rates_hz) else None
            timing = Timing(column - 1, "s") if timed else Timing(rate_hz=rate_hz, forgiving=True)
            key = f"{match['kind']}_{match['axis']}".lower()
            sensors[match["label"] or labels[column]][key] = _Channel(column, match["unit"] or "", timing)
    found = []
    for label, channels in sensors.items():
        triples = {kind: [channels[key] for axis in "xyz" if (key := f"{kind}_{axis}") in channels] for kind in _UNITS}
        triples = {kind: each for kind, each in triples.items() if len(each) == 3}
        if "acc" in triples:
            file_format = "Delsys Trigno Discover CSV" if is_discover else "Delsys EMGworks CSV"
            found.append(Sensor(table.path, file_format, label, frozenset(triples), partial(_load, table, triples)))
    if not found and is_discover:
        raise InputError(f"{table.place}: no sensor in this Delsys file has ACC X, Y and Z. {NO_GRAVITY}")
    return found or None


def _discover_rows(table: Table) -> tuple[Table, list[str], list[float | None]]:
    """Each column's sensor, from the row over `sensor mode`, and its rate, from the rows under the names."""
    above = [row for row in map(table.cells, table.title) if any(row) and "sensor mode" not in row[0].lower()]
    labels, label = [], ""
    for cell in (above[-1] if above else []) + [""] * len(table.names):
        labels.append(label := cell or label)
    rates_hz: list[float | None] = []
    while table.body:
        row = [cell.lower() for cell in table.cells(table.body[0])]
        if any(cell.endswith("hz") for cell in row):
            numbers = (parse_number(cell.removesuffix("hz").strip().replace(",", "."), ".") for cell in row)
            rates_hz = [each if each and is_rate(each) else None for each in numbers]
        elif table.first_line > table.header_line + _MAX_ROWS_OF_RATES or (
            any(row) and not any(cell.endswith(" s") for cell in row)
        ):
            break
        table = table.without_rows(1)
    return table, labels, rates_hz


def _load(table: Table, triples: dict[Quantity, list[_Channel]], rate_hz: float | None) -> Samples:
    streams, findings = {}, list[Finding]()
    for quantity, channels in triples.items():
        triple = Triple([each.column for each in channels], [each.unit or _UNITS[quantity] for each in channels])
        rows = timed_rows(_filled_part(table, channels[0]), channels[0].timing, triple.columns, rate_hz)
        streams[quantity] = to_stream(table, quantity, triple, rows)
        findings += rows.findings
    return Samples(streams["acc"], streams.get("gyr"), Clock("own", clock_name(table)), tuple(findings))


def _filled_part(table: Table, channel: _Channel) -> Table:
    """The rows down to a column's last value. Below them, only faster columns such as EMG go on."""
    column = channel.column if channel.timing.column is None else channel.timing.column
    padding = "" if channel.timing.column is None else "0.,eE+-"  # a time column may be padded with zeros

    def is_past_the_end(row: int) -> bool:
        cells = ("".join(table.cells(line)[column : column + 1]) for line in table.body[row : row + _LONGEST_GAP_ROWS])
        return not any(cell.strip(padding) for cell in cells)

    return replace(
        table, body=table.body[: bisect_left(range(len(table.body)), True, key=is_past_the_end)], ragged=True
    )
