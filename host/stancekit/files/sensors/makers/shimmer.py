"""Shimmer Consensys CSV: `Name_Accel_LN_X_CAL` columns over a units row."""

import re

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import column_of, named, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

_ACC_X = re.compile(r"(.*)_accel_(?:ln|wr)_x_cal", re.IGNORECASE)


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if not re.search(r"accel_(ln|wr)_x_(un)?cal", sheet.head.replace(" ", "_")):
        return None
    if not (table := find_table(sheet, named(r"[^,;\t]*_(un)?cal"))):
        return None
    names = (name.replace(" ", "_") for name in table.names)
    labels = dict.fromkeys(match[1] for match in map(_ACC_X.fullmatch, names) if match)
    if not labels:
        raise InputError(f"{table.place}: this Shimmer file holds raw counts. Export it again as Calibrated.")
    return [_sensor(table, label) for label in labels]


def _sensor(table: Table, label: str) -> Sensor:
    prefix = re.escape(label)
    synced = column_of(table, rf"{prefix}_timestampsync\w*_cal")
    column = column_of(table, rf"{prefix}_\w*timestamp\w*_cal") if synced is None else synced
    low_noise, wide_range = (triple_of(table, f"{prefix}_accel_{kind}_#_cal", "m/s2") for kind in ("ln", "wr"))
    return table_sensor(
        table,
        "Shimmer Consensys CSV",
        Timing(column, "ms", forgiving=True),
        acc=low_noise or wide_range,
        gyr=triple_of(table, f"{prefix}_gyro_#_cal", "deg/s"),
        label=label,
        clock=Clock("wall" if synced is None else "synced"),
    )
