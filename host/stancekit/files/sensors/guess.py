"""The `--columns` option that a refusal offers, filled in from the values in the table."""

import re
from dataclasses import replace

import numpy as np

from stancekit.files.sensors.physics import gravity_unit, is_computed, tilt_agreement
from stancekit.files.tables.given_columns import advice, numbered
from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.files.times.written import clock_seconds
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

_JUDGED_LINES = 4000
_MAX_COLUMNS = 64
_USUAL_STEP_S = 0.01
_CLOSE_CORRELATION = 0.6
_UNKNOWN = "?,?,?"
_AXIS = re.compile(r"(?<![A-Za-z])[xyzXYZ](?![a-z])|[XYZ](?![a-zA-Z])|[xyz](?![a-zA-Z])")
_NO_SIGNAL = re.compile(r"quat|euler|angle|mag(?!nitude)|grav|orient|^q[\W_]?[wxyz\d]$", re.IGNORECASE)


def refusal(error: InputError, table: Table | None) -> InputError:
    """The error, with the way out. Question marks stand for columns that the values do not give away."""
    if table is None or "--columns" in str(error):
        return error
    return InputError(f"{error} {advice(table, _guessed(table))}")


def _guessed(table: Table) -> dict[str, str]:
    start = replace(table, body=table.body[:_JUDGED_LINES])
    rows = [row for row in map(start.cells, start.body) if len(row) > 2]
    columns = [_values(rows, at) for at in range(min(len(table.names), _MAX_COLUMNS))] if len(rows) > 2 else []
    clocks = [at for at, each in enumerate(columns) if (np.diff(each) >= 0).mean() > 0.95 and np.ptp(each) > 0]
    # A counter rises too, but only a time tells the rate.
    time = max(clocks, key=lambda at: (np.median(np.diff(columns[at])) not in (0, 1), -at), default=None)
    varying = {at for at, each in enumerate(columns) if np.ptp(each) > 0 and at not in clocks}
    usable = {at for at in varying if not _NO_SIGNAL.search(table.names[at])}
    places = {at: xyz for at in sorted(usable) if {at + 1, at + 2} <= usable and (xyz := _as_xyz(table, at))}
    triples = {at: np.column_stack([columns[each] for each in xyz]) for at, xyz in places.items()}
    with_gravity = [at for at, each in triples.items() if gravity_unit(each) and _is_measured(columns, at)]
    guessed = {} if time is None else {"time": _named(table, "time", [time])}
    if not with_gravity:
        return guessed | {"acc": _UNKNOWN}

    # Any three columns that include the vertical one read about 1 g. The right ones start a block of three.
    def starts_block(at: int) -> bool:
        return (at - max((each for each in range(at) if each not in usable), default=-1)) % 3 == 1

    def agreement(acc: int, gyr: int) -> float:
        return tilt_agreement(time_s, triples[acc], triples[gyr]).correlation

    time_s = np.arange(len(rows), dtype=np.float64) * _step_s(None if time is None else columns[time])
    pairs = [(acc, gyr) for acc in with_gravity for gyr in triples if abs(acc - gyr) > 2]
    best = max(
        pairs, key=lambda pair: (starts_block(pair[0]) and starts_block(pair[1]), agreement(*pair)), default=None
    )
    if best and agreement(*best) > _CLOSE_CORRELATION:
        return guessed | {role: _named(table, role, places[at]) for role, at in zip(("acc", "gyr"), best, strict=True)}
    aligned = [at for at in with_gravity if starts_block(at)] if len(with_gravity) > 1 else with_gravity
    return guessed | {"acc": _named(table, "acc", places[aligned[0]]) if aligned else _UNKNOWN}


def _named(table: Table, quantity: str, columns: list[int]) -> str:
    """A unit that the header states but that is not known must not give way to a guess."""
    stated = "".join(re.findall(r"[(\[](.+)[)\]]", table.names[columns[0]])) or table.units[columns[0]]
    is_text = clock_seconds(next(iter(table.sample(columns[0])), "")) is not None
    return numbered(columns, "?" if stated and not (is_text or to_si(quantity, stated)) else "")


def _as_xyz(table: Table, first: int) -> list[int] | None:
    """Three neighbours in the order of their axes. None if their names show that they are no x, y and z of one."""
    columns = range(first, first + 3)
    names = [re.split(r"[(\[]", table.names[at])[0] for at in columns]
    axes = [found[-1].lower() for name in names if (found := _AXIS.findall(name))]
    if not axes:
        return list(columns)
    is_one = sorted(axes) == list("xyz") and len({_AXIS.sub("", name) for name in names}) == 1
    return [first + axes.index(axis) for axis in "xyz"] if is_one else None


def _values(rows: list[list[str]], column: int) -> Array:
    """Zero for text."""
    cells = (row[column] if column < len(row) else "" for row in rows)
    values = [parse_number(cell, "." if "." in cell else ",") or clock_seconds(cell) or 0.0 for cell in cells]
    return np.nan_to_num(values).clip(-1e20, 1e20)


def _step_s(ticks: Array | None) -> float:
    step = 0.0 if ticks is None else float(np.ptp(ticks)) / len(ticks)
    return next((each for each in step * 1e-3 ** np.arange(4) if 1e-3 < each < 0.1), _USUAL_STEP_S)


def _is_measured(columns: list[Array], first: int) -> bool:
    """Not so an estimate of gravity, or three that make a quaternion with a neighbour."""
    fours = [np.column_stack(columns[at : at + 4]) for at in (first - 1, first) if at >= 0]
    is_quaternion = any(is_computed(four) and abs(np.linalg.norm(four[0]) - 1) < 0.01 for four in fours)
    return not (is_quaternion or is_computed(np.column_stack(columns[first : first + 3])))
