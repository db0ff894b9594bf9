"""APDM Opal CSV: `Label/Acceleration/X` columns, or format 7 with its three header rows."""

import re
from dataclasses import replace

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import Triple, column_of, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

FORMAT = "APDM Opal CSV"


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if "/acceleration/x" in sheet.head:
        table = find_table(sheet, lambda name: "/acceleration/" in name.lower())
        return _by_path(table) if table else None
    if re.search(r"^\W*format=\d", sheet.head, re.MULTILINE):
        table = find_table(sheet, lambda name: name.lower() in ("time", "accelerometer", "gyroscope"))
        return _by_block(table) if table else None
    return None


def _by_path(table: Table) -> list[Sensor]:
    column = column_of(table, "time")
    timing = Timing(column, "" if column is None else table.units[column], forgiving=True)
    labels = [name[: -len("/acceleration/x")] for name in table.names if name.lower().endswith("/acceleration/x")]
    return [
        table_sensor(
            table,
            FORMAT,
            timing,
            acc=triple_of(table, f"{re.escape(label)}/acceleration/#", "m/s2"),
            gyr=triple_of(table, f"{re.escape(label)}/angular velocity/#", "rad/s"),
            label=label,
            clock=Clock("own"),
        )
        for label in labels
    ]


def _by_block(table: Table) -> list[Sensor]:
    """Each sensor's serial number stands above its accelerometer, and its label three columns on."""
    above = next((table.cells(line) for line in table.title if "format=" in line.lower()), [])
    kinds = [name.lower() for name in table.names]
    for at in (at for at, kind in enumerate(kinds) if kind in ("accelerometer", "gyroscope")):
        if [cell.lower() for cell in table.units[at : at + 3]] != ["x", "y", "z"]:
            raise InputError(f"{table.place}: X, Y and Z do not stand under {table.names[at]} in column {at + 1}.")
    table = replace(table, names=[" ".join(each).strip() for each in zip(table.names, table.units, strict=True)])
    timing = Timing(column_of(table, "time"), "us", forgiving=True)
    return [
        table_sensor(
            table,
            FORMAT,
            timing,
            acc=Triple(range(at, at + 3), ["m/s2"] * 3),
            gyr=Triple(range(at + 3, at + 6), ["rad/s"] * 3)
            if kinds[at + 3 : at + 6][::2] == ["gyroscope", ""]
            else None,
            label=next(filter(None, reversed(above[at : at + 4])), ""),
            clock=Clock("synced"),
        )
        for at, kind in enumerate(kinds[:-2])
        if kind == "accelerometer"
    ]
