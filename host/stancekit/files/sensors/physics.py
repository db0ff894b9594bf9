"""What the values of a worn sensor say about their own meaning and unit."""

from typing import NamedTuple

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2

GRAVITY_BY_UNIT = {"m/s2": GRAVITY_M_S2, "g": 1.0, "mg": 1000.0}
_JUDGED_ROWS = 500
_BLOCK_S = 1.0  # long enough to average out the accelerations of sway, which leaves the tilt
_EXACT_SHARE = 4e-5
_MIN_BLOCKS = 5
_MIN_CORRELATION = 0.4


class Tilt(NamedTuple):
    """How far a gyroscope, taken as rad/s, turns for each radian of tilt, and how well the two go together."""

    gain: float
    correlation: float

    def shows_gain(self, low: float, high: float) -> bool:
        return low < self.gain < high and self.correlation > _MIN_CORRELATION


def thinned(values: Array) -> Array:
    return values[:: max(len(values) // _JUDGED_ROWS, 1)]


def gravity_unit(values: Array) -> str | None:
    """The unit in which these rows of x, y and z hold gravity, if there is one."""
    rows = thinned(values)
    sizes = np.linalg.norm(rows, axis=1)
    rows, sizes = rows[sizes > 0], np.sort(sizes[sizes > 0])
    if not len(sizes):
        return None
    lower, middle, upper = (sizes[quarter * len(sizes) // 4] for quarter in (1, 2, 3))
    # Brisk movement without gravity can have the same size, but it points every way.
    is_steady = np.linalg.norm(rows.mean(axis=0)) > 0.6 * middle
    for unit, gravity in GRAVITY_BY_UNIT.items():
        if (lower > 0.9 * gravity and upper < 1.1 * gravity) or (is_steady and abs(middle / gravity - 1) < 0.25):
            return unit
    return None


def is_computed(values: Array) -> bool:
    """Whether the rows have one size more exactly than any sensor, as a quaternion or computed gravity has."""
    sizes = np.linalg.norm(thinned(values), axis=1)
    return bool(np.ptp(sizes) < _EXACT_SHARE * sizes.max())


def tilt_agreement(time_s: Array, acc: Array, gyr: Array) -> Tilt:
    """Compares the change in gravity's direction from second to second with what the gyroscope makes of it."""
    size = max(round(_BLOCK_S / float(np.median(np.diff(time_s[:_JUDGED_ROWS])))), 1)
    count = len(time_s) // size
    if count < _MIN_BLOCKS:
        return Tilt(0.0, 0.0)
    weights = np.full(size, 1 / size)
    up, rate = (weights @ each[: count * size].reshape(count, size, 3) for each in (acc, gyr))
    # Between the means of two blocks, a turn counts by how near it lies to their border.
    late = (np.linspace(-0.5, 0.5, size) * weights) @ gyr[: count * size].reshape(count, size, 3)
    turn = (rate[:-1] + rate[1:]) / 2 + late[:-1] - late[1:]
    with np.errstate(invalid="ignore", divide="ignore"):
        up = up / np.linalg.norm(up, axis=1, keepdims=True)
    steps_s = np.diff(time_s[::size][:count])
    known = np.isfinite(turn + up[1:] + up[:-1]).all(axis=1) & (steps_s < 1.5 * np.median(steps_s))
    if known.sum() < _MIN_BLOCKS - 1:
        return Tilt(0.0, 0.0)
    seen, turn = np.diff(up, axis=0)[known], turn[known]
    expected = np.cross(up[1:][known], turn - turn.mean(axis=0)) * steps_s[known, None]
    seen_size, expected_size = float(np.linalg.norm(seen)), float(np.linalg.norm(expected))
    if not seen_size * expected_size:
        return Tilt(0.0, 0.0)
    return Tilt(expected_size / seen_size, float(np.vdot(seen, expected)) / (seen_size * expected_size))
