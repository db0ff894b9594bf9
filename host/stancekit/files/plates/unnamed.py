"""What the values of a table's columns suggest, where their names say nothing."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from stancekit.files.plates.board import WII_SPAN_M
from stancekit.files.plates.columns import Plate
from stancekit.files.plates.cop import LIGHT_LOAD_N, MAX_LOAD_N, spread
from stancekit.files.plates.names import CORNERS, Column
from stancekit.files.tables.numbers import Table, any_number
from stancekit.files.tables.units import require_unit
from stancekit.model.arrays import Array

MAX_COLUMNS = 12
MIN_LOAD = 15.0  # a small child in kilograms, and more than gravity in m/s²
STEADY_SHARE = 0.1  # of the load, between its quartiles
MAX_SHEAR_SHARE = 0.1
MILLI_G = (940.0, 1040.0)  # an upright accelerometer in mg or cm/s² looks like a plate under 100 kg
SUM_TOLERANCE = 0.005
SPAN_TOLERANCE = 0.1
MIN_ARM_M = 0.0005  # RMS; a pair that moves less than this times the load cannot be its moments
_SAMPLED_ROWS = 500
_MIN_ROWS = 20
_SIX_CHANNELS = ("f_x", "f_y", "f_z", "m_x", "m_y", "m_z")


@dataclass(frozen=True, eq=False)
class Guess:
    """`is_proved` if physics leaves no other reading. A board's log has a `weight`.

    `is_open` if the COP could as well be moments, or another pair. Corners are in the file's order, which says nothing.
    """

    time: int | None = None
    plate: Plate = field(default_factory=dict)
    is_proved: bool = False
    is_open: bool = False


def sampled_values(table: Table) -> Array:
    """Some rows from along the table, with NaN for whatever is not a number."""
    width = len(table.names)
    rows = [table.cells(line) for line in table.body[:: max(len(table.body) // _SAMPLED_ROWS, 1)]]
    numbers = [[any_number(cell) for cell in [*row, *[""] * width][:width]] for row in rows]
    values = np.array(numbers, dtype=np.float64).reshape(-1, width)  # None becomes NaN
    values[~(np.abs(values) < 1e20)] = np.nan
    return np.asarray(values[~np.isnan(values).all(axis=1)])


def guess_from_values(values: Array) -> Guess:
    """`values` are from `sampled_values`."""
    numeric = [at for at in range(values.shape[1]) if 2 * np.isfinite(values[:, at]).sum() > len(values)][:MAX_COLUMNS]
    values = values[np.isfinite(values[:, numeric]).all(axis=1)]
    if len(values) < _MIN_ROWS:
        return Guess()
    rising = [at for at in numeric if (np.diff(values[:, at]) > 0).mean() > 0.98]
    # Of a counter and a time, the counter comes first.
    time, others = (rising[-1] if rising else None), [at for at in numeric if at not in rising]
    low, middle, high = np.percentile(values, [25, 50, 75], axis=0)
    loads = [at for at in others if abs(middle[at]) > max(MIN_LOAD, (high[at] - low[at]) / STEADY_SHARE)]
    if len(others) >= 6 and others[2] in loads:
        size = abs(middle[others[2]])
        if np.median(np.abs(values[:, others[:2]])) < MAX_SHEAR_SHARE * size and not _legs(values, others, others[2]):
            counts = values[:, others[:3]]
            is_sensor = MILLI_G[0] < size < MILLI_G[1] or bool((counts == counts.round()).all())
            is_proved = len(others) == 6 and LIGHT_LOAD_N <= size < MAX_LOAD_N and not is_sensor
            return Guess(time, _plate(_SIX_CHANNELS, others), is_proved)
    for load in loads:
        if legs := _legs(values, others, load):
            rest = [at for at in others if at not in (*legs, load)]
            if len(rest) < 2:
                return Guess(time, _plate(CORNERS, legs))
            unit = _wii_unit(values, legs, rest[:2])
            return Guess(time, _plate(("cop_x", "cop_y"), rest, unit) | _plate(("weight",), [load]), bool(unit))
    if len(others) == 4 and (middle[others] > 0).all() and _is_steadier(values[:, others]):
        return Guess(time, _plate(CORNERS, others))
    # A COP far from its origin is steady too, but less so than a weight.
    weight = sorted(loads, key=lambda at: (high[at] - low[at]) / abs(middle[at]))[: len(others) > 2]
    moving = [at for at in others if at not in weight and _is_smooth(values[:, at])]
    is_open = len(moving) > 2
    if weight and len(moving) == 2:
        size = abs(middle[weight[0]])
        # A light load after the pair is a scale's kilograms, and a scale gives no moments.
        is_force = size >= LIGHT_LOAD_N or weight[0] < moving[0]
        is_open = bool(is_force and spread(values[:, moving]) > MIN_ARM_M * size)
    return Guess(time, _plate(("cop_x", "cop_y"), moving) | _plate(("weight",), weight), is_open=is_open)


def _plate(keys: tuple[str, ...], indices: list[int], unit: str = "") -> Plate:
    return {key: Column(key, unit, index=index) for key, index in zip(keys, indices, strict=False)}


def _is_smooth(column: Array) -> bool:
    """Whether each value lies near the last, as sway does. In noise, steps are 1.4 times the values' spread."""
    return bool(np.diff(column).std() < column.std())


def _is_steadier(legs: Array) -> bool:
    """Whether the sum moves much less than its parts, as when sway shifts a weight between them."""
    return bool(legs.sum(axis=1).std() < 0.5 * legs.std(axis=0).min())


def _legs(values: Array, columns: list[int], total: int) -> list[int]:
    """The four columns that add up to `total`, if any do."""
    size = abs(np.median(values[:, total]))
    loaded = [at for at in columns if at != total and 0.03 * size < np.median(values[:, at]) < size]
    for legs in map(list, combinations(loaded, 4)):
        if np.median(np.abs(values[:, legs].sum(axis=1) - values[:, total])) < SUM_TOLERANCE * size:
            return legs
    return []


def _wii_unit(values: Array, legs: list[int], cop: list[int]) -> str:
    """The unit in which `cop` follows from the legs' shares and a Wii board's size, whatever the legs' order."""
    totals = values[:, legs].sum(axis=1)
    values = values[totals > np.median(totals) / 2]
    shares = values[:, legs] / values[:, legs].sum(axis=1, keepdims=True)
    pairs = [shares[:, list(pair)].sum(axis=1) for pair in combinations(range(4), 2)]
    for unit in ("m", "cm", "mm"):
        cop_m = values[:, cop] * require_unit("length", unit, "")
        if all(
            any((each - span_m * pair).std() < SPAN_TOLERANCE * each.std() for pair in pairs)
            for each, span_m in zip(cop_m.T, WII_SPAN_M, strict=True)
        ):
            return unit
    return ""
