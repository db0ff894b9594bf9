"""The `--columns` option filled in for a plate's table, with which each refusal ends."""

import re
from dataclasses import replace

import numpy as np

from stancekit.files.plates.columns import Plate, gives_cop, has_cop, named_plates
from stancekit.files.plates.cop import LIGHT_LOAD_N, MAX_SWAY_M, spread
from stancekit.files.plates.names import CORNERS, Column, resembles
from stancekit.files.plates.roles import as_roles
from stancekit.files.plates.source import Source
from stancekit.files.tables.given_columns import advice, numbered
from stancekit.files.tables.units import to_si
from stancekit.files.times.find_column import find_timing
from stancekit.model.arrays import Array

MAX_SWAY_CM = 1.5  # RMS; as millimetres it would be less than most people sway
MAX_LOAD_KN = 3.0


def plate_advice(source: Source, *, rate_hz: float | None, cop_unit: str | None) -> str:
    table, timing = source.table, find_timing(source.table)
    time = source.guess.time if timing.column is None else None if timing.is_counter else timing.column
    roles = {} if time is None or source.devices else {"time": numbered([time])}
    plates, notes = _likely_plates(source), []
    filled = [_with_units(_moving(plate, source.sampled), source.sampled, cop_unit) for plate in plates]
    roles |= as_roles(filled[0]) | (as_roles(filled[1], "2") if len(filled) > 1 else {})
    if not roles.keys() & {"cop", "ap", "moments", "corners"}:
        roles.pop("shear", None)
        roles["cop"] = "?,?"
        notes.append("If two columns do hold the COP, put their numbers for the question marks below.")
    elif any(not to_si(each.quantity, each.unit) for each in plates[0].values()):
        notes.append("A unit below that the file does not state is a guess from the size of the values.")
    if "time" not in roles and not (rate_hz or timing.rate_hz or source.devices):
        notes.append("The rows have no times, so --rate is needed too.")
    return " ".join([*notes, advice(table, roles)])


def _likely_plates(source: Source) -> list[Plate]:
    """One plate, or two that share the laboratory's axes."""
    similar = named_plates(source.table, source.device_names, resembles)
    for plates in (source.plates, similar):
        if whole := [
            plate for _, plate in sorted(plates.items(), key=lambda each: bool(each[0][0])) if gives_cop(plate)
        ]:
            return whole if source.is_global and len(whole) == 2 and all(map(has_cop, whole)) else whole[:1]
    named = {key: column for plate in similar.values() for key, column in plate.items()}
    if "f_z" in named and not any(key.startswith("cop") for key in named):
        taken = {column.index for column in named.values()}
        cop = {key: each for key, each in source.guess.plate.items() if each.kind == "cop" and each.index not in taken}
        return [named | cop]
    return [{key: _with_stated_unit(source, key) for key in source.guess.plate}]


def _with_stated_unit(source: Source, key: str) -> Column:
    column = source.guess.plate[key]
    words = re.findall(r"(?<=[\s_(\[])[^\s_()\[\]]+", source.table.names[column.index])
    stated = (each for each in (source.table.units[column.index], *words[-1:]) if to_si(column.quantity, each))
    return replace(column, unit=next(stated, column.unit))


def _moving(plate: Plate, values: Array) -> Plate:
    """Without a COP's level axis, or its columns that the export left empty."""
    if not len(values):
        return plate
    sway = {key: spread(values[:, each.index]) for key, each in plate.items() if each.kind == "cop"}
    level = {key for key in sway if not np.nan_to_num(values[:, plate[key].index]).any()}
    if {"cop_y", "cop_z"} <= sway.keys() - level:
        level.add(min(("cop_z", "cop_y"), key=sway.__getitem__))
    return {key: each for key, each in plate.items() if key not in level}


def _with_units(plate: Plate, values: Array, cop_unit: str | None) -> Plate:
    def of(*keys: str) -> Array:
        return np.nan_to_num(values[:, [plate[key].index for key in keys if key in plate]])

    def length(sway: Array) -> str:
        return "m" if spread(sway) < MAX_SWAY_M else "cm" if spread(sway) < MAX_SWAY_CM else "mm"

    if not len(values):
        return plate
    vertical = "f_y" if "cop_z" in plate and "cop_y" not in plate else "f_z"
    load = np.abs(of(*CORNERS, "weight", vertical).sum(axis=1))
    size = float(np.percentile(load, 75))
    force = "N" if size >= LIGHT_LOAD_N else "kN" if size < MAX_LOAD_KN else "lbf" if "m_x" in plate else "kg"
    if vertical in plate and to_si("force", plate[vertical].unit) == 1:
        force = "N"
    loaded = load >= size / 2
    arms = of("m_x", "m_y")[loaded] / np.maximum(load[loaded], 1e-9)[:, None]
    cop = of(*(key for key in plate if key.startswith("cop")))[loaded]
    likely = {
        "force": force,
        "length": cop_unit or ("in" if force == "lbf" else length(cop)),
        "moment": "lb-in" if force == "lbf" else "N" + length(arms * (1e-3 if force == "kN" else 1)),
    }
    return {
        key: each
        if to_si(each.quantity, each.unit) and not (cop_unit and each.kind == "cop")
        else replace(each, unit=likely[each.quantity])
        for key, each in plate.items()
    }
