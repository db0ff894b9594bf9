"""Readings cut off at the end of a sensor's range."""

import numpy as np
from numpy.typing import NDArray

from stancekit.model.arrays import Array
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.preparation.timebase import Samples

CHANNELS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
ACC_RANGES_M_S2 = GRAVITY_M_S2 * np.array([2, 4, 6, 8, 16, 32])
GYRO_RANGES_RAD_S = np.radians([125, 250, 500, 1000, 2000])
MIN_FLAT_SAMPLES = 3
SERIOUS_SHARE = 0.01


def check(sensor: Samples) -> list[Finding]:
    """Look for flat tops on the samples as recorded, since resampling would round them off."""
    clipped = {}
    for name, column in zip(CHANNELS, np.ascontiguousarray(sensor.values.T), strict=False):
        ranges = ACC_RANGES_M_S2 if name.startswith("acc") else GYRO_RANGES_RAD_S
        rows = np.concatenate([_flat_top(column, ranges), _flat_top(-column, ranges)])
        if len(rows):
            clipped[name] = rows
    if not clipped:
        return []
    rows = np.unique(np.concatenate(list(clipped.values())))
    return [
        Finding(
            Severity.ERROR if len(rows) > SERIOUS_SHARE * len(sensor.time_s) else Severity.WARNING,
            "clipping",
            f"The {sensor.site} sensor is clipped at the end of its range in {len(rows)} samples "
            f"({', '.join(clipped)}), first at {sensor.time_s[rows[0]]:.1f} s, so its peaks read too low.",
            "Choose a wider range on the sensor, or leave that part out with --start and --end.",
        )
    ]


def _flat_top(column: Array, ranges: Array) -> NDArray[np.intp]:
    """The rows at the column's maximum if that is a limit of the sensor, else none."""
    top = column.max()
    rows = np.flatnonzero(column == top)
    if 2 <= len(rows) < len(column) and np.isclose(top, ranges, rtol=0.01).any():
        return rows
    if len(rows) < MIN_FLAT_SAMPLES or not (np.diff(rows) == 1).any():
        return rows[:0]
    # A coarse sensor also repeats its highest value, but then it repeats the next values about as often.
    counts = np.unique(column, return_counts=True)[1]
    return rows if len(counts) > 8 and len(rows) > max(MIN_FLAT_SAMPLES, counts[-8:-1].sum() * 0.75) else rows[:0]
