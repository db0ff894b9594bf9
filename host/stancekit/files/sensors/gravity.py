"""Acceleration with gravity, from the parts into which a device has split it."""

from dataclasses import replace
from functools import partial

import numpy as np

from stancekit.files.sensors.interface import Stream
from stancekit.files.sensors.physics import gravity_unit
from stancekit.files.sensors.tabular import Part, Triple, column_of, triple_of
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import require_unit
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2

_JUDGED_LINES = 200


def has_gravity(table: Table, acc: Triple) -> bool:
    """By rows from all along the table. Not so if the columns hold anything but numbers."""
    step = max(len(table.body) // _JUDGED_LINES, 1) | 1
    try:
        rows = replace(table, body=table.body[::step], ragged=True).numbers(list(acc.columns))
    except InputError:
        return False
    return gravity_unit(rows.values.clip(-1e7, 1e7)) is not None


def plus_gravity(table: Table, linear: Triple, gravity: Triple) -> Triple:
    """Both are in the sensor's axes, so their sum is what the accelerometer read."""
    observation = f"The acceleration in {table.path.name} had gravity taken out, so its gravity columns were added."
    advice = "" if any(linear.units) else "The two were taken to share a unit. If not, give the first's as --acc-unit."
    finding = Finding(Severity.INFO, "gravity_added", observation, advice)
    return replace(linear, part=Part(gravity.columns, "gravity", partial(_added, table), finding))


def from_free_acceleration(table: Table) -> Triple | None:
    """Xsens's free acceleration is in the earth's axes, and the orientation turns the sensor's axes into those."""
    free = triple_of(table, "freeacc_?#", "m/s2")
    if free is None and None not in (by_compass := [column_of(table, f"freeacc_?{axis}") for axis in "enu"]):
        free = Triple([column or 0 for column in by_compass], ["m/s2"] * 3)
    orientations = (
        [rf"quat_?(q?{number}|{axis})" for number, axis in enumerate("wxyz")],
        ["euler_?x|roll", "euler_?y|pitch", "euler_?z|yaw"],
    )
    for names in orientations if free else ():
        columns = [at for name in names if (at := column_of(table, name)) is not None and table.sample(at)]
        if free and len(columns) == len(names):
            observation = (
                f"{table.path.name} has no plain acceleration, so it was rebuilt from the free acceleration and the "
                "orientation."
            )
            advice = "For the most exact result, record the plain acceleration and the angular velocity."
            finding = Finding(Severity.INFO, "acc_rebuilt", observation, advice)
            return replace(free, part=Part(columns, "orientation", _in_sensor_axes, finding))
    return None


def _added(table: Table, linear: Stream, gravity: Array) -> Stream:
    if (unit := gravity_unit(gravity)) is None:
        raise InputError(f"{table.place}: its gravity columns do not hold 1 g in m/s2, g or mg.")
    if gravity_unit(linear.values):
        raise InputError(f"{table.place}: its acceleration holds gravity already. Leave gravity out of --columns.")
    factor = require_unit("acc", unit, table.place)

    def in_unit(to_si: float) -> Stream:
        return Stream(linear.time_s, linear.values * (to_si / factor) + gravity, factor, in_unit)

    return in_unit(linear.to_si or factor)


def _in_sensor_axes(free: Stream, orientation: Array) -> Stream:
    from scipy.spatial.transform import Rotation  # slow to import

    is_quaternion = orientation.shape[1] == 4
    known = np.isfinite(orientation).all(axis=1) & (orientation.any(axis=1) | (not is_quaternion))
    values = np.full_like(free.values, np.nan)
    if known.any():
        rows = orientation[known]
        turns = (
            Rotation.from_quat(np.roll(rows, -1, axis=1))
            if is_quaternion
            else Rotation.from_euler("xyz", rows, degrees=True)
        )
        values[known] = turns.inv().apply(free.values[known] * (free.to_si or 1.0) + [0, 0, GRAVITY_M_S2])
    return Stream(free.time_s, values, 1.0)
