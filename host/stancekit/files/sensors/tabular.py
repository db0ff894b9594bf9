"""A sensor whose signals are columns of a table, which is all that most makers' readers have to say."""

import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from stancekit.files.sensors.guess import refusal
from stancekit.files.sensors.interface import Quantity, Samples, Sensor, Stream
from stancekit.files.tables.header import MAX_NAME_CHARACTERS
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import require_unit
from stancekit.files.times.find_column import Timing
from stancekit.files.times.timed_rows import TimedRows, timed_rows
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.sensor_recording import UNIX_TIME_S, Clock

NO_GRAVITY = "Sway is read from the tilt of gravity, so export the plain accelerometer, with gravity."
_SPARSE_ROWS = 24


@dataclass(frozen=True)
class Part:
    """More columns that acceleration needs, what they hold, and how they complete it."""

    columns: Sequence[int]
    role: str
    complete: Callable[[Stream, Array], Stream]
    finding: Finding


@dataclass(frozen=True)
class Triple:
    """The x, y and z columns of one quantity, and each one's unit (empty if unstated)."""

    columns: Sequence[int]
    units: Sequence[str]
    part: Part | None = None


def named(pattern: str) -> Callable[[str], bool]:
    """A test of a whole name, in any letter case, also with its spaces left out or made underscores."""
    matches = re.compile(pattern, re.IGNORECASE).fullmatch
    return lambda name: any(matches(name.replace(" ", gap)) for gap in (" ", "", "_"))


def column_of(table: Table, pattern: str) -> int | None:
    """The first column that is so `named`."""
    is_named = named(pattern)
    return next((at for at, name in enumerate(table.names) if is_named(name[:MAX_NAME_CHARACTERS])), None)


def triple_of(table: Table, pattern: str, unit: str = "") -> Triple | None:
    """The columns that match `pattern` with x, y and z in place of its `#`.

    A unit in brackets after the name goes before one in the units row, and that before the layout's `unit`.
    """
    found = [column_of(table, pattern.replace("#", axis) + r"\s*([(\[].*)?") for axis in "xyz"]
    columns = [column for column in found if column is not None]
    if not columns:
        return None
    if len(columns) < 3:
        raise InputError(
            f"{table.place}: there is {table.names[columns[0]]}, but no {'xyz'[found.index(None)]} column."
        )
    own = (re.search(r"[(\[].*", table.names[column]) for column in columns)
    return Triple(
        columns, [match[0] if match else table.units[at] or unit for at, match in zip(columns, own, strict=True)]
    )


def title_value(table: Table, key: str) -> str:
    """What follows `key:` in a title line."""
    for line in table.title:
        if match := re.search(rf"{key}\s*:(.*)", " ".join(table.cells(line)), re.IGNORECASE):
            return match[1].strip(' ,;"')
    return ""


def clock_name(table: Table) -> str:
    """With a checksum, since apps give every recording the same file name, and an export keeps this."""
    ends = "".join([*table.body[:20], *table.body[-20:]])
    return f"{table.path} {zlib.crc32(ends.encode('utf-8', 'replace')):08x}"


def table_sensor(
    table: Table,
    file_format: str,
    timing: Timing,
    *,
    acc: Triple | None,
    gyr: Triple | None,
    clock: Clock,
    label: str = "",
    gyr_rows: tuple[Table, Timing] | None = None,
    adjust: Callable[[Samples], Samples] = lambda samples: samples,
) -> Sensor:
    """`adjust` applies what a layout needs beyond its columns, once they are read.

    `gyr_rows` are the gyroscope's rows and times, where they are not the accelerometer's.
    """
    given: dict[Quantity, Triple | None] = {"acc": acc, "gyr": gyr}
    triples = {quantity: triple for quantity, triple in given.items() if triple}
    if not triples or (acc is None and column_of(table, ".*(free|linear|user).?acc.*") is not None):
        raise InputError(f"{table.place}: this {file_format} has no plain accelerometer columns. {NO_GRAVITY}")

    def load(rate_hz: float | None) -> Samples:
        named_clock = replace(clock, name=clock.name or clock_name(table))
        try:
            samples = _load(table, timing, triples, gyr_rows, named_clock, rate_hz)
        except InputError as error:
            is_about_columns = timing.column is None or "the unit" in str(error)
            raise refusal(error, table if is_about_columns else None) from None
        timings = [timing, gyr_rows[1] if gyr_rows else timing]
        return adjust(replace(samples, columns=_roles(table, timings, triples)))

    return Sensor(table.path, file_format, label, frozenset(triples), load)


def _roles(table: Table, timings: Sequence[Timing], triples: Mapping[Quantity, Triple]) -> tuple[tuple[str, str], ...]:
    roles = {each.column: "counter" if each.is_counter else "time" for each in timings}
    for quantity, triple in triples.items():
        roles |= {column: f"{quantity}_{axis}" for column, axis in zip(triple.columns, "xyz", strict=True)}
        roles |= dict.fromkeys(triple.part.columns, triple.part.role) if triple.part else {}
    return tuple((name[:MAX_NAME_CHARACTERS], roles.get(at, "")) for at, name in enumerate(table.names) if name)


def _load(
    table: Table,
    timing: Timing,
    triples: Mapping[Quantity, Triple],
    gyr_rows: tuple[Table, Timing] | None,
    clock: Clock,
    rate_hz: float | None,
) -> Samples:
    is_sparse = len(triples) == 2 and timing.column is not None and _is_sparse(table, list(triples.values()))
    is_apart = len(triples) == 2 and (is_sparse or gyr_rows is not None)
    together: list[Quantity] = ["acc"] if is_apart else list(triples)
    columns = [column for quantity in together for column in triples[quantity].columns]
    part = triples["acc"].part if "acc" in triples else None
    rows = timed_rows(table, timing, [*columns, *(part.columns if part else ())], rate_hz, filled=is_sparse)
    streams = {each: to_stream(table, each, triples[each], rows, 3 * place) for place, each in enumerate(together)}
    findings = rows.findings
    if part:
        streams["acc"] = part.complete(streams["acc"], rows.values[:, len(columns) :])
        findings = (*findings, part.finding)
    if is_apart:
        # `--rate` is the accelerometer's, so it times the gyroscope only where it has replaced the file's times.
        gyro_hz = rate_hz if rows.is_counted and not is_sparse else None
        other = timed_rows(*(gyr_rows or (table, timing)), triples["gyr"].columns, gyro_hz, filled=is_sparse)
        streams["gyr"], findings = to_stream(table, "gyr", triples["gyr"], other), (*findings, *other.findings)
    if rows.is_counted or (clock.kind == "wall" and rows.time_s[0] < UNIX_TIME_S and not rows.wrap_s):
        clock = replace(clock, kind="own")
    clock = replace(clock, wrap_s=rows.wrap_s or clock.wrap_s)
    return Samples(streams.get("acc"), streams.get("gyr"), clock, findings)


def to_stream(table: Table, quantity: Quantity, triple: Triple, rows: TimedRows, first: int = 0) -> Stream:
    """Three of the parsed columns, from `first` on, in one unit."""
    values = rows.values[:, first : first + 3]
    factors = [
        require_unit(quantity, unit, f"{table.place}, column {table.names[column]}") if unit.strip("()[] ") else None
        for column, unit in zip(triple.columns, triple.units, strict=True)
    ]
    common = next(filter(None, factors), None)
    if common and set(factors) - {common, None}:
        values = values * [(factor or common) / common for factor in factors]
    return Stream(rows.time_s, values, common)


def _is_sparse(table: Table, triples: Sequence[Triple]) -> bool:
    """Whether the two quantities come at different moments, each leaving its cells empty on the other's rows."""
    rows = [row for row in map(table.cells, table.body[:_SPARSE_ROWS]) if any(row)]
    first, second = (
        [triple.columns[0] < len(row) and any(map(str.isdigit, row[triple.columns[0]])) for row in rows]
        for triple in triples
    )
    return any(first) and any(second) and sum(map(bool.__xor__, first, second)) > len(rows) / 8 + 1
