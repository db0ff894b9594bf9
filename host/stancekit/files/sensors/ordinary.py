"""Any table with acceleration columns, from the plain IMU table to one with several labelled sensors."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from stancekit.files.sensors import sidecar, stacked
from stancekit.files.sensors.column_names import signal_name
from stancekit.files.sensors.interface import QUANTITY_WORDS, Context, Quantity, Samples, Sensor
from stancekit.files.sensors.own_times import own_timing
from stancekit.files.sensors.tabular import NO_GRAVITY, Triple, clock_name, table_sensor
from stancekit.files.tables.header import MAX_NAME_CHARACTERS, find_table
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.tables.units import to_si
from stancekit.files.times.find_column import time_unit_in
from stancekit.files.times.written import DAY_S
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2, UNIX_TIME_S, Clock

HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
PLAIN = "plain IMU table"
TABLE = "table"
_DERIVED = re.compile(r"\b(lin|linear|free|user|gravity|angular|bias|std|filt|filtered|raw|norm)\b")
_LINEAR_ROWS = 50
_Found: TypeAlias = dict[str, tuple[int, str]]  # a column's index and unit, by a key such as acc_x


def read(sheet: Sheet, context: Context) -> list[Sensor] | None:
    table = find_table(sheet, lambda name: signal_name(name) is not None or time_unit_in(name) is not None)
    if table is None:
        return None
    groups = _groups(table, context)
    if "acc_x" not in groups.get("", {}) and _has_gravity(table, groups.get("linear", {})):
        groups[""] = groups.get("", {}) | groups.pop("linear")
    complete = {label: found for label, found in groups.items() if _is_complete(found)}
    if "" in groups and "" not in complete:
        complete = {}
    usable = {label: found for label, found in complete.items() if not _DERIVED.search(label)}
    usable = usable or {label: found for label, found in complete.items() if re.search("raw|filt", label)}
    if not usable:
        raise _missing(table, groups, complete)
    first_signal = min(column for found in groups.values() for column, _ in found.values())
    is_alone = len(usable) == 1 or sum("acc_x" in found for found in usable.values()) == 1
    loose = [table.names[found["gyr_x"][0]] for found in complete.values() if "acc_x" not in found]
    return [
        sensor
        for label, found in usable.items()
        for sensor in _sensors(table, label, found, first_signal, is_alone=is_alone, loose_gyros=loose)
    ]


def _groups(table: Table, context: Context) -> dict[str, _Found]:
    """The signals' columns, by their sensor's label."""
    names = {at: name for at, each in enumerate(table.names) if (name := signal_name(each[:MAX_NAME_CHARACTERS]))}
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
        return next((quantity for quantity in QUANTITY_WORDS if to_si(quantity, unit)), None)
    return "gyr" if "gyr" in table.path.name.lower() else context.expects


def _has_gravity(table: Table, found: _Found) -> bool:
    """Phones call acceleration without gravity linear. ROS calls it that with gravity, so the values decide."""
    if not {"acc_x", "acc_y", "acc_z"} <= set(found):
        return False
    rows = replace(table, body=table.body[:_LINEAR_ROWS]).numbers([found[f"acc_{axis}"][0] for axis in "xyz"])
    sizes = np.linalg.norm(rows.values.clip(-1e3, 1e3), axis=1)
    return bool((np.abs(sizes / GRAVITY_M_S2 - 1) < 0.15).mean() > 0.5)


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


def _sensors(
    table: Table, label: str, found: _Found, first_signal: int, *, is_alone: bool, loose_gyros: list[str]
) -> Iterator[Sensor]:
    triples = {
        quantity: Triple(*zip(*(found[f"{quantity}_{axis}"] for axis in "xyz"), strict=True))
        for quantity in QUANTITY_WORDS
        if f"{quantity}_x" in found
    }
    timings = [own_timing(table, label, quantity, each.columns[0], first_signal) for quantity, each in triples.items()]
    timing, acc, gyr = timings[0], triples.get("acc"), triples.get("gyr")
    is_plain = is_alone and not label and timing.column is not None and table.names[timing.column].lower() == "time_s"
    # Sensors with a time column each may have a clock each.
    clock = Clock("shared" if is_plain else "unstated", f"{clock_name(table)} {timing.column}")

    def adjust(samples: Samples) -> Samples:
        if samples.gyr is None and loose_gyros:
            observation = f"Column {loose_gyros[0]} of {table.path.name} matches no accelerometer, so it was not used."
            advice = "If it is this sensor's gyroscope, label the two alike, with the unit in brackets."
            unmatched = Finding(Severity.INFO, "gyro_unmatched", observation, advice)
            samples = replace(samples, findings=(*samples.findings, unmatched))
        return sidecar.apply(table.path, samples) if is_plain else _with_wall_clock(samples)

    build = partial(table_sensor, file_format=PLAIN if is_plain else TABLE, timing=timing, clock=clock, adjust=adjust)
    if is_alone and acc and not gyr and (kinds := stacked.by_quantity(table)):
        yield build(kinds[0], acc=acc, gyr=Triple(acc.columns, [""] * 3), label=label, gyr_rows=(kinds[1], timing))
        return
    parts = stacked.by_sensor(table) if is_alone else {}
    for name, part in parts.items() if len(parts) > 1 else [(label, table)]:
        yield build(part, acc=acc, gyr=gyr, label=name, gyr_rows=None if timings[-1] == timing else (part, timings[-1]))


def _with_wall_clock(samples: Samples) -> Samples:
    stream = samples.acc or samples.gyr
    if (
        stream
        and samples.clock.kind == "unstated"
        and (stream.time_s[0] > UNIX_TIME_S or samples.clock.wrap_s == DAY_S)
    ):
        return replace(samples, clock=replace(samples.clock, kind="wall"))
    return samples
