"""Which columns of a table hold a force plate's signals, by their names, and which plate each belongs to."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from stancekit.files.plates.names import CORNERS, Column, recognise
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

Plate: TypeAlias = dict[str, Column]
Plates: TypeAlias = dict[tuple[str, int], Plate]  # by label, and by how often that label came before

PLANES = (("ap", "ml"), ("x", "y"), ("x", "z"))
MOMENT_KEYS = ("f_z", "m_x", "m_y")
TOTAL_TOLERANCE = 0.05  # of a total force, from the sum of its parts
_ABOUT_COP = re.compile(r"(?i)(?<![a-z])(cop|cdp)(?![a-z])|cent(er|re|ro)\W+\w+\W+press?(ure|ion|ión)|stabilo|statokin")


def has_cop(plate: Mapping[str, object]) -> bool:
    return any(all(f"cop_{axis}" in plate for axis in plane) for plane in PLANES)


def gives_cop(plate: Mapping[str, object]) -> bool:
    """Whether these columns hold a COP, or what it can be worked out from."""
    return has_cop(plate) or any(all(key in plate for key in keys) for keys in (MOMENT_KEYS, CORNERS))


def named_plates(
    table: Table, devices: Sequence[str] = (), meaning: Callable[[str], Column | None] = recognise
) -> Plates:
    """Each plate's columns by key. A name that comes again starts the next plate. `devices` label the columns."""
    is_kistler = any("bioware" in line.lower() for line in table.title)
    columns = []
    for index, name in enumerate(table.names):
        if (found := meaning(name)) is None:
            continue
        unit = found.unit or table.units[index]
        if found.is_weak and not (is_kistler or to_si("length", unit)):
            continue  # "ax" is more often an acceleration
        if unit and found.kind in ("bare", "weight", "corner") and not to_si(found.quantity, unit):
            continue
        if not (devices and unit == "V"):  # Nexus may add a plate's raw voltages
            columns.append(replace(found, unit=unit, index=index, plate=devices[index] if devices else found.plate))
    plates: Plates = {}
    for column in _needed(table, columns):
        repeat = sum(label == column.plate and column.key in plate for (label, _), plate in plates.items())
        plates.setdefault((column.plate, repeat), {})[column.key] = column
    if len(plates) == 2 and (unlabelled := plates.get(("", 0))) and not gives_cop(unlabelled):
        label, plate = next(each for each in plates.items() if each[0] != ("", 0))
        if not plate.keys() & unlabelled.keys():
            return {label: plate | unlabelled}  # as with COPx1 and COPy1 beside Fz
    return plates


def names_corners(table: Table) -> bool:
    """Whether the header names a balance board's four corners, even if their loads are not needed."""
    return set(CORNERS) <= {found.key for name in table.names if (found := recognise(name))}


def chosen_plates(
    table: Table, plates: Plates, plate_number: int | None, sampled: Callable[[], Array], *, is_global: bool
) -> list[Plate]:
    """One plate, or all of them if `is_global` says that they give their COPs in the laboratory's axes."""
    ordered = list(plates.values())
    has_unlabelled = not is_global and gives_cop(plates.get(("", 0), {}))
    is_whole = has_unlabelled and _is_whole(plates, sampled)
    if is_first := has_unlabelled and not is_whole:
        ordered.sort(key=lambda plate: plate is not plates["", 0])
    if plate_number is not None:
        if (str(plate_number), 0) in plates and not (is_first or (is_global and ("", 0) in plates)):
            return [plates[str(plate_number), 0]]
        if not 1 <= plate_number <= len(ordered):
            raise InputError(f"{table.place}: --plate-number is {plate_number}, but the file has {len(ordered)}.")
        return [ordered[plate_number - 1]]
    if len(ordered) < 2:
        return ordered
    if is_global:
        combined = [plate for (label, _), plate in plates.items() if "combined" in label.lower() and has_cop(plate)]
        if combined or all(has_cop(plate) for plate in ordered):
            return combined[:1] or ordered
    elif is_whole:
        return [plates["", 0]]
    raise InputError(
        f"{table.place}: there are columns for {len(ordered)} plates, and each may have its own origin. If the person "
        "stood on one, pick it with --plate-number, or as below. With a foot on each, export their combined COP or a "
        "C3D file, or add the roles cop2 and fz2 if both COPs are in the laboratory's axes."
    )


def _is_whole(plates: Plates, sampled: Callable[[], Array]) -> bool:
    """Whether the plate without a label is the others combined, and not merely the first of them.

    Unless its name says so, one other plate is not enough: in an even stance, each foot's force equals the other's.
    """
    if ("", 1) in plates:
        return False
    totals = {
        label for (label, _), plate in plates.items() for each in plate.values() if each.is_total and each.kind == "cop"
    }
    if totals == {""}:
        return True
    parts = {label: plate for (label, _), plate in plates.items() if label not in ("", "raw", "filtered")}
    if len(parts) < 2:
        return not parts
    every = [plates["", 0], *(plate for label, plate in parts.items() if not label.endswith(("raw", "filtered")))]
    if len(every) < 3 or not all(gives_cop(plate) and "f_z" in plate for plate in every):
        return True
    values = np.abs(np.nan_to_num(sampled()))
    axes = [key for key in ("f_z", "f_y") if all(key in plate for plate in every)]
    vertical = max(axes, key=lambda key: values[:, every[0][key].index].sum())
    columns = [plate[vertical] for plate in every]
    total, *shares = (values[:, each.index] * (to_si("force", each.unit) or 1.0) for each in columns)
    return bool(np.abs(total - np.sum(shares, axis=0)).sum() <= TOTAL_TOLERANCE * total.sum())


def _needed(table: Table, columns: list[Column]) -> list[Column]:
    """Without those that a better column makes needless, and with a bare x and y as the COP if the file says so."""
    keys = {column.key: column for column in columns}
    unneeded = {"bare"}
    if not gives_cop(keys) and ("weight" in keys or "f_z" in keys or any(map(_ABOUT_COP.search, table.title))):
        unit = _title_unit(table)
        if "bare_z" not in keys:  # three axes are a marker's or a sensor's
            columns = [
                replace(each, key=each.key.replace("bare", "cop"), unit=each.unit or unit)
                if each.kind == "bare"
                else each
                for each in columns
            ]
            keys = {column.key: column for column in columns}
    if has_cop(keys) or not set(CORNERS) <= keys.keys():
        unneeded.add("corner")
    if "f_z" in keys or "corner" not in unneeded:
        unneeded.add("weight")
    if any(column.is_global for column in columns):
        unneeded.add("m")  # OpenSim's torque acts at the COP, and says nothing about its place
    labels = {column.plate for column in columns if column.kind == "cop"} | {""}
    weights = {each.plate: each for each in reversed(columns) if each.kind == "weight" and each.plate in labels}
    return [
        each for each in columns if each.kind not in unneeded and (each.kind != "weight" or each in weights.values())
    ]


def _title_unit(table: Table) -> str:
    """The title's one unit of length: beside or below the word "unit", or in brackets on a line about the COP."""
    stated = [each for line in table.title for each in re.findall(r"(?i)\bunits?\W+([a-z]+)\W*$", line)]
    for line in filter(_ABOUT_COP.search, table.title):
        stated += re.findall(r"[(\[](\w+)[)\]]", line)
    for above, below in pairwise(cells for cells in map(table.cells, table.title) if any(cells)):
        stated += [value for key, value in zip(above, below, strict=False) if key.lower() in ("unit", "units")]
    units = {to_si("length", each): each for each in stated if to_si("length", each)}
    return units.popitem()[1] if len(units) == 1 else ""
