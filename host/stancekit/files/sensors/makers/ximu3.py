"""x-io x-IMU3: a folder of CSV files, of which Inertial.csv has both sensors."""

import re

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import column_of, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

_TIME = r"timestamp \(us\)"


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if "timestamp (us)" not in sheet.head:
        return None
    table = find_table(sheet, lambda name: bool(re.fullmatch(_TIME, name.lower())))
    if table is None:
        return None
    if column_of(table, r"x axis \((a\.u\.|g)\)|[wx] element( \(.*)?") is not None:
        raise InputError(f"{table.place}: this x-IMU3 file is not the one with the accelerometer. Use Inertial.csv.")
    acc, gyr = triple_of(table, "accelerometer #"), triple_of(table, "gyroscope #")
    if not (acc and gyr):
        return None
    timing = Timing(column_of(table, _TIME), "us", forgiving=True)
    return [table_sensor(table, "x-IMU3 CSV", timing, acc=acc, gyr=gyr, clock=Clock("wall"))]
