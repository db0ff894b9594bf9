"""Sensor Logger CSV: one file a sensor, told apart only by its name.

Unless the app's "Standardise Units & Frames" is on, an iPhone gives acceleration with the opposite sign, and
its uncalibrated acceleration in g (the app's CROSSPLATFORM.md).
"""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from stancekit.files.sensors.interface import Context, Samples, Sensor, Stream
from stancekit.files.sensors.join import values_at
from stancekit.files.sensors.tabular import NO_GRAVITY, column_of, named, table_sensor, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.files.times.timed_rows import timed_rows
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import GRAVITY_M_S2, Clock

FORMAT = "Sensor Logger CSV"
COMPANIONS = ("gravity.csv", "metadata.csv")
_BEST_FIRST = ("totalacceleration.csv", "accelerometer.csv", "accelerometeruncalibrated.csv")


def read(sheet: Sheet, context: Context) -> list[Sensor] | None:
    if not sheet.mentions("seconds elapsed"):
        return None
    table = find_table(sheet, named("time|seconds_elapsed|[xyz]"))
    if table is None or column_of(table, "time") is None or not triple_of(table, "#"):
        return None
    name = sheet.path.name.lower()
    build = partial(
        table_sensor, table, FORMAT, Timing(column_of(table, "time"), "ns", forgiving=True), clock=Clock("wall")
    )
    if "gyr" in name or context.expects == "gyr":
        return [build(acc=None, gyr=triple_of(table, "#", "rad/s"))]
    if re.search("magnet|gravity|orientation", name):
        raise InputError(f"{sheet.path}: this is not the accelerometer's file. Give the recording's folder or zip.")
    beside = context.beside()
    usable = [each for each in _BEST_FIRST if each in beside and (each != _BEST_FIRST[1] or "gravity.csv" in beside)]
    sensor = build(acc=triple_of(table, "#"), gyr=None, adjust=partial(_as_specific_force, sheet, context))
    return [replace(sensor, spare=name in _BEST_FIRST and usable[:1] != [name])]


def _as_specific_force(sheet: Sheet, context: Context, samples: Samples) -> Samples:
    """Acceleration with gravity, and its sign."""
    if (acc := samples.acc) is None:
        return samples
    name, values = sheet.path.name.lower(), acc.values
    sizes = np.linalg.norm(values[np.isfinite(values).all(axis=1)], axis=1)
    size = float(np.median(sizes)) if len(sizes) else GRAVITY_M_S2
    if name == "accelerometer.csv" and size < GRAVITY_M_S2 / 2:
        values, size = values + _gravity(sheet, context, acc), GRAVITY_M_S2
    is_in_g = 0.7 < size < 1.5
    is_inverted = is_in_g or (False if "totalacceleration" in name else _metadata_says_inverted(context))
    is_sure = is_inverted is not None or name != "accelerometer.csv"
    stream = Stream(acc.time_s, values, GRAVITY_M_S2 if is_in_g else 1.0)
    return replace(samples, acc=stream, is_inverted=bool(is_inverted) if is_sure else None)


def _gravity(sheet: Sheet, context: Context, acc: Stream) -> Array:
    beside = context.sheet_beside("gravity.csv")
    table = beside and find_table(beside, lambda name: name.lower() in ("time", "x", "y", "z"))
    if not table or not (triple := triple_of(table, "#")):
        raise InputError(
            f"{sheet.path}: Sensor Logger's Accelerometer.csv has had gravity taken out, and there is no "
            f"Gravity.csv beside it to put it back. {NO_GRAVITY} It is TotalAcceleration.csv or "
            "AccelerometerUncalibrated.csv."
        )
    rows = timed_rows(table, Timing(column_of(table, "time"), "ns", forgiving=True), triple.columns, None)
    return values_at(acc.time_s, rows.time_s, rows.values)


def _metadata_says_inverted(context: Context) -> bool | None:
    sheet = context.sheet_beside("metadata.csv")
    table = sheet and find_table(sheet, lambda name: name.lower() in ("platform", "standardisation"))
    if not table:
        return None
    row = table.cells(table.body[0]) if table.body else table.units  # a row without numbers passes for units
    facts = {name.lower(): cell.lower() for name, cell in zip(table.names, row, strict=False)}
    return facts.get("platform") == "ios" and facts.get("standardisation") != "true" if "platform" in facts else None
