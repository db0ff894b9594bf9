"""Any table with acceleration columns, from the plain IMU table to one with several labelled sensors."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from stancekit.errors import InputError
from stancekit.files.clock_text import DAY_S
from stancekit.files.sensors import sidecar
from stancekit.files.sensors.interface import Context, Quantity, Samples, Sensor
from stancekit.files.sensors.tabular import NO_GRAVITY, Triple, column_of, table_sensor
from stancekit.files.sheets import Sheet
from stancekit.files.table import Table, find_table
from stancekit.files.timing import Timing, find_timing, time_unit_in
from stancekit.files.units import to_si
from stancekit.recording import UNIX_TIME_S, Clock

HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
PLAIN = "plain IMU table"
TABLE = "table"
MAX_SENSORS = 64
_WORDS: dict[Quantity, str] = {
    "acc": "accelerometer|acceleration|accel|accl|acc|a",
    "gyr": "gyroscope|gyro|gyr|angular (?:velocity|rate)|ang vel|rotation rate|omega|g|w",
}
_NAMES = [
    (quantity, re.compile(rf"(?:(?P<before>.*?) )??{core}(?: (?P<after>.*))?"))
    for quantity, words in _WORDS.items()
    for core in (
        rf"(?:{words}) ?(?P<number>\d*) ?(?P<axis>[xyz])(?: axis)?(?P<last>\d*)",
        rf"(?P<axis>[xyz])(?: axis)? ?(?:{words.rpartition('|')[0]})(?P<number>\d*)(?P<last>)",
    )
]
_BARE = re.compile(r"(?P<axis>[xyz])(?:[ _-]?axis)?\s*(?P<unit>[(\[].*)?")
_DERIVED = re.compile(r"\b(lin|linear|free|user|gravity|angular|bias|std|filt|filtered|raw|norm)\b")
_SENSOR_COLUMN = r"(sensor|device|imu)[ _]?(id|name|label)?|location|placement|site|segment"


@dataclass(frozen=True)
class _Name:
    label: str
    quantity: Quantity | None  # None for a bare x, y or z
    axis: str
    unit: str


def read(sheet: Sheet, context: Context) -> list[Sensor] | None:
    table = find_table(sheet, lambda name: _recognise(name) is not None or time_unit_in(name) is not None)
    if table is None:
        return None
    groups = _groups(table, context)
    complete = {label: found for label, found in groups.items() if _is_complete(found)}
    if "" in groups and "" not in complete:
        complete = {}
    usable = {label: found for label, found in complete.items() if not _DERIVED.search(label)}
    usable = usable or {label: found for label, found in complete.items() if re.search("raw|filt", label)}
    if not usable:
        raise _missing(table, groups, complete)
    return [sensor for label, found in usable.items() for sensor in _sensors(table, label, found, len(usable) == 1)]


@lru_cache(maxsize=4096)
def _recognise(name: str) -> _Name | None:
    if bare := _BARE.fullmatch(name.lower()):
        return _Name("", None, bare["axis"], bare["unit"] or "")
    stem, unit = re.split(r"(?=[(\[])|$", name, maxsplit=1)
    for text in (stem, re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", stem)):  # as written, then as camelCase
        words = re.sub(r"[\s_.:/\-]+", " ", text.lower()).strip()
        for quantity, pattern in _NAMES:
            if match := pattern.fullmatch(words):
                after = (match["after"] or "").split()
                cut = next((at for at in range(len(after)) if to_si(quantity, "".join(after[at:]))), len(after))
                label = " ".join(filter(None, [match["before"], match["number"], match["last"], *after[:cut]]))
                return _Name(label, quantity, match["axis"], unit or "".join(after[cut:]))
    return None


_Found = dict[str, tuple[int, str]]  # a column's index and unit, by a key such as acc_x


def _groups(table: Table, context: Context) -> dict[str, _Found]:
    names = {at: name for at, name in enumerate(map(_recognise, (each[:200] for each in table.names))) if name}
    if any(name.quantity for name in names.values()):
        names = {at: name for at, name in names.items() if name.quantity}
    groups: dict[str, _Found] = defaultdict(dict)
    for index, name in names.items():
        unit = name.unit or table.units[index]
        if (quantity := name.quantity or _bare_quantity(table, unit, context)) is None:
            continue
        found, key = groups[name.label], f"{quantity}_{name.axis}"
        if key in found:
            raise InputError(
                f"{table.place}: columns {found[key][0] + 1} ({table.names[found[key][0]]}) and {index + 1} "
                f"({table.names[index]}) both hold {key}. Give each sensor's columns a label, as in sacrum_{key}."
            )
        found[key] = index, unit
    return groups


def _bare_quantity(table: Table, unit: str, context: Context) -> Quantity | None:
    if re.search(r"linear|gravity|magnet|orientation", table.path.name, re.IGNORECASE):
        return None
    if unit:
        return next((quantity for quantity in _WORDS if to_si(quantity, unit)), None)
    return "gyr" if "gyr" in table.path.name.lower() else context.expects


def _is_complete(found: _Found) -> bool:
    return all(f"{key[:3]}_{axis}" in found for key in found for axis in "xyz")


def _missing(table: Table, groups: dict[str, _Found], complete: dict[str, _Found]) -> InputError:
    names = ", ".join(filter(None, table.names))[:200]
    if complete or "linear" in table.path.name.lower():
        return InputError(f"{table.place}: the acceleration has had gravity taken out. Found {names}. {NO_GRAVITY}")
    found = groups.get("") or next(iter(groups.values()), {})
    wanted = HEADER.split(",")[1 : 7 if any(key.startswith("gyr") for key in found) else 4]
    return InputError(
        f"{table.place}: there is no column {', '.join(key for key in wanted if key not in found)}. Found {names}; "
        f"expected {HEADER}, with the gyroscope optional."
    )


def _sensors(table: Table, label: str, found: _Found, is_alone: bool) -> Iterator[Sensor]:
    acc, gyr = (
        Triple(*zip(*(found[f"{quantity}_{axis}"] for axis in "xyz"), strict=True))
        if f"{quantity}_x" in found
        else None
        for quantity in _WORDS
    )
    timing = _own_timing(table, label) or find_timing(table)
    is_plain = is_alone and not label and timing.column is not None and table.names[timing.column].lower() == "time_s"
    parts = _by_sensor_column(table) if is_alone else {}
    for name, part in parts.items() if len(parts) > 1 else [(label, table)]:
        yield table_sensor(
            part,
            PLAIN if is_plain else TABLE,
            timing,
            acc=acc,
            gyr=gyr,
            label=name,
            clock=Clock("shared" if is_plain else "unstated"),
            adjust=partial(sidecar.apply, table.path) if is_plain else _with_wall_clock,
        )


def _with_wall_clock(samples: Samples) -> Samples:
    stream = samples.acc or samples.gyr
    if (
        stream
        and samples.clock.kind == "unstated"
        and (stream.time_s[0] > UNIX_TIME_S or samples.clock.wrap_s == DAY_S)
    ):
        return replace(samples, clock=replace(samples.clock, kind="wall"))
    return samples


def _own_timing(table: Table, label: str) -> Timing | None:
    """A time column that carries the sensor's label, such as sacrum_time."""
    for column, name in enumerate(table.names if label else ()):
        words = re.sub(r"[\s_.:/\-]+", " ", name.lower())
        if label in words and (unit := time_unit_in(" ".join(words.replace(label, "").split()))) is not None:
            return Timing(column, unit or table.units[column])
    return None


def _by_sensor_column(table: Table) -> dict[str, Table]:
    """A table with a column that names each row's sensor, split by it. Other rows are blanked, to keep lines."""
    if (column := column_of(table, _SENSOR_COLUMN)) is None:
        return {}
    labels = [row[column] if column < len(row) else "" for row in map(table.cells, table.body)]
    names = [name for name in dict.fromkeys(labels) if name and name != table.names[column]]
    if len(names) > MAX_SENSORS:
        raise InputError(f"{table.place}: column {table.names[column]} names over {MAX_SENSORS} sensors.")
    if lone := next((name for name in names if labels.count(name) == 1), None):
        line = table.first_line + labels.index(lone)
        raise InputError(f"{table.path}, line {line}: no other row has the {table.names[column]} {lone[:40]!r}.")
    rows = list(zip(table.body, labels, strict=True))
    return {name: replace(table, body=[line if label == name else "" for line, label in rows]) for name in names}
