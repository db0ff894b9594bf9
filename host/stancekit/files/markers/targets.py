"""Stepping targets as a CSV table."""

import re
from os import PathLike
from pathlib import Path

import numpy as np

from stancekit.files.tables.header import read_table
from stancekit.model.errors import InputError
from stancekit.model.targets import DIAMETER_M, Targets

MAX_SPEED_M_S = 5.0
MAX_LEFT_M = 20.0
_NEEDED = ("side", "forward_m", "left_m", "speed_m_s")
_OPTIONAL = ("time_s", "diameter_m")


def targets_csv(targets: Targets) -> str:
    """One row a target. A projector draws it `forward_m - speed_m_s * (t - time_s)` ahead of its origin."""
    lengths_m, widths_m = (np.abs(np.diff(values, prepend=np.nan)) for values in (targets.forward_m, targets.left_m))
    columns = (targets.time_s, targets.forward_m, targets.left_m, targets.speed_m_s, targets.diameter_m)
    lines = ["step,side,time_s,forward_m,left_m,speed_m_s,diameter_m,step_length_m,step_width_m"]
    for step, (is_left, *numbers) in enumerate(zip(targets.is_left, *columns, lengths_m, widths_m, strict=True), 1):
        texts = ("" if np.isnan(number) else f"{number:.10g}" for number in np.round(numbers, 8))
        lines.append(",".join([str(step), "left" if is_left else "right", *texts]))
    return "\n".join(lines) + "\n"


def read_targets(path: str | PathLike[str]) -> Targets:
    """Read the table that `stancekit targets` writes, or a projector's log with the same columns."""
    path = Path(path)
    expected = "the columns " + ", ".join(_NEEDED)
    table = read_table(path, is_known=lambda name: _key(name) in _NEEDED + _OPTIONAL, expected=expected)
    keys = [_key(name) for name in table.names]
    if missing := [name for name in _NEEDED if name not in keys]:
        raise InputError(f"{path}, line {table.header_line}: no column {', '.join(missing)}. Targets need {expected}.")
    names = [name for name in _NEEDED[1:] + _OPTIONAL if name in keys]
    numbers = table.numbers([keys.index(name) for name in names])
    columns = dict(zip(names, numbers.values.T, strict=True))
    limits = {"speed_m_s": (0, MAX_SPEED_M_S), "left_m": (-MAX_LEFT_M, MAX_LEFT_M), "diameter_m": (0.001, 1)}
    for name, values in columns.items():
        low, high = limits.get(name, (-1e6, 1e6))
        if (wrong := ~((values >= low) & (values <= high))).any():
            value = values[wrong.argmax()]
            cause = "it is empty" if np.isnan(value) else f"{value:g} is outside {low:g} to {high:g}. Check the unit"
            raise InputError(f"{path}, line {numbers.lines[wrong.argmax()]}, column {name}: {cause}.")

    is_left = []
    for line in numbers.lines:
        side = [*table.cells(table.body[line - table.first_line]), *[""] * len(keys)][keys.index("side")]
        if side.lower() not in ("left", "l", "right", "r"):
            raise InputError(f"{path}, line {line}, column side: {side[:40]!r} is neither left nor right.")
        is_left.append(side.lower().startswith("l"))
    return Targets(
        is_left=np.array(is_left),
        forward_m=columns["forward_m"],
        left_m=columns["left_m"],
        speed_m_s=columns["speed_m_s"],
        time_s=columns.get("time_s", np.zeros(len(is_left))),
        diameter_m=columns.get("diameter_m", np.full(len(is_left), DIAMETER_M)),
        source=str(path),
        findings=numbers.findings,
    )


def _key(name: str) -> str:
    return re.sub(r"[^a-z]+", "_", name.lower()).strip("_")
