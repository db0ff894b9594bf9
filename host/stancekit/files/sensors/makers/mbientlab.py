"""MbientLab MetaBase CSV: one file for each of a board's sensors, timed by the phone's date and time."""

import re

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import NO_GRAVITY, column_of, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.tables.units import to_si
from stancekit.files.times.find_column import Timing
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

_TIME = r"epoch? \(ms\)"  # some versions of the app write "epoc"


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if "x-axis (" not in sheet.head:
        return None
    table = find_table(sheet, lambda name: bool(re.fullmatch(rf"{_TIME}|[xyz]-axis \([^,;]*\)", name.lower())))
    if table is None or (column := column_of(table, _TIME)) is None or not (triple := triple_of(table, "#-axis")):
        return None
    if re.search("linear|gravity", sheet.path.name, re.IGNORECASE):
        raise InputError(f"{sheet.path}: this is a sensor-fusion output, not the accelerometer. {NO_GRAVITY}")
    acc, gyr = (triple if to_si(quantity, triple.units[0]) else None for quantity in ("acc", "gyr"))
    timing = Timing(column, "ms", forgiving=True)
    return [table_sensor(table, "MbientLab MetaBase CSV", timing, acc=acc, gyr=gyr, clock=Clock("wall"))]
