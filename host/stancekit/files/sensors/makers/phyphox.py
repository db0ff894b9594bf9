"""phyphox CSV: one file a sensor, in experiment time, which meta/time.csv ties to the date and time."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from stancekit.files.sensors.interface import Context, Samples, Sensor
from stancekit.files.sensors.own_times import beside
from stancekit.files.sensors.tabular import NO_GRAVITY, column_of, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.tables.units import to_si
from stancekit.files.times.find_column import Timing
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Clock

_MAX_UNIX_TIME_S = 1e11
_COLUMNS_A_SENSOR = 5  # the time, x, y, z and their absolute value
_TIME = r"time \(s\)"
_MARK = re.compile(r"(?<![\w ])\s*((linear )?acceleration x|gyroscope x|x) \((m/s\^2|rad/s)\)")


def read(sheet: Sheet, context: Context) -> list[Sensor] | None:
    if "time (s)" not in sheet.head or not _MARK.search(sheet.head):
        return None
    table = find_table(sheet, lambda name: bool(re.fullmatch(_TIME, name.lower())))
    if table is None:
        return None
    acc, gyr = triple_of(table, "acceleration #"), triple_of(table, "gyroscope #")
    is_derived = re.search("linear|gravity", sheet.path.name, re.IGNORECASE) or triple_of(
        table, "linear acceleration #"
    )
    if is_derived and not acc:
        raise InputError(f'{sheet.path}: this phyphox export is not "Acceleration with g". {NO_GRAVITY}')
    if not (acc or gyr) and (bare := triple_of(table, "#")):
        acc, gyr = (bare if to_si(quantity, bare.units[0]) else None for quantity in ("acc", "gyr"))
    if not (acc or gyr) or len(list(filter(None, table.names))) > _COLUMNS_A_SENSOR * (bool(acc) + bool(gyr)):
        return None  # an ordinary table that only looks alike
    starts = [each.columns[0] for each in (acc, gyr) if each]
    timings = [beside(table, Timing(column_of(table, _TIME), "s", forgiving=True), at, min(starts)) for at in starts]
    return [
        table_sensor(
            table,
            "phyphox CSV",
            timings[0],
            acc=acc,
            gyr=gyr,
            clock=Clock("own"),
            gyr_rows=None if timings[-1] == timings[0] else (table, timings[-1]),
            adjust=partial(_on_system_time, context),
        )
    ]


def _on_system_time(context: Context, samples: Samples) -> Samples:
    """Experiment time stands still during a pause, so each START has an offset of its own."""
    sheet = context.sheet_beside("meta/time.csv") or context.sheet_beside("Metadata Time")
    table = sheet and find_table(sheet, lambda name: name.lower() in ("event", "experiment time", "system time"))
    if not table:
        return samples
    found = [column_of(table, name) for name in ("experiment time", "system time")]
    starts = replace(table, body=[line for line in table.body if "start" in line.lower()])
    if None in found or not starts.body:
        return samples
    experiment_s, system_s = starts.numbers([column or 0 for column in found]).values.T
    offsets_s = np.maximum.accumulate(system_s - experiment_s)
    if not (np.abs(offsets_s) < _MAX_UNIX_TIME_S).all() or (np.diff(experiment_s) < 0).any():
        return samples

    def to_unix_s(time_s: Array) -> Array:
        run = np.maximum(np.searchsorted(experiment_s, time_s, side="right") - 1, 0)
        return np.asarray(time_s + offsets_s[run])

    return samples.dated(to_unix_s)
