"""Gait Up Physilog CSV: a row of groups with their rates, a row of names, and a row of units."""

import re
from dataclasses import replace

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import column_of, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.model.sensor_recording import Clock


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if not re.search(r"physilog data export|accel \[[\d.]+ hz\]", sheet.head):
        return None
    if not (table := find_table(sheet, lambda name: bool(re.fullmatch(r"(accel|gyro) [xyz]", name.lower())))):
        return None
    # The event column, after the inertial ones, has no name, so rows may be wider than the header.
    table = replace(table, ragged=True)
    column = column_of(table, "time")
    timing = Timing(column, "" if column is None else table.units[column] or "s", forgiving=True)
    acc, gyr = triple_of(table, "accel #", "g"), triple_of(table, "gyro #", "deg/s")
    return [table_sensor(table, "Gait Up Physilog CSV", timing, acc=acc, gyr=gyr, clock=Clock("own"))]
