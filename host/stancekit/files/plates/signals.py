"""One plate's centre of pressure and load in SI, from whichever of its columns give them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.files.plates.board import WII_SPAN_M, cop_from_corners_m
from stancekit.files.plates.columns import MOMENT_KEYS, Plate
from stancekit.files.plates.cop import LIGHT_LOAD_N, MAX_LOAD_N, Channels, cop_from_columns, cop_from_moments, spread
from stancekit.files.plates.names import CORNERS, Column
from stancekit.files.tables.numbers import Table
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import MIN_WEIGHT_N
from stancekit.model.sensor_recording import GRAVITY_M_S2

MAX_USUAL_MASS_KG = 120.0  # more is as likely to be pounds


class NotUprightError(InputError):
    """No choice of columns mends this, so none is offered."""


@dataclass(frozen=True, eq=False)
class Signals:
    """`plane` names the axes of `cop_m`, which `is_own` if the file states it. `used` are the columns behind both."""

    cop_m: Array
    load_n: Array | None
    plane: tuple[str, str]
    unit: str
    is_own: bool
    used: tuple[Column, ...]
    findings: tuple[Finding, ...]


def plate_signals(
    table: Table, plate: Plate, values: Mapping[str, Array], *, cop_unit: str | None, surface_z_m: float | None
) -> Signals | None:
    """The file's own COP stands, unless `surface_z_m` asks for it to be worked out again from the moments."""
    filled = {key: each for key, each in values.items() if np.nan_to_num(each).any()}
    plane = _plane(filled, is_opensim=_is_opensim(plate))
    channels = Channels(table, plate, filled, plane)
    has_corners = set(CORNERS) <= filled.keys()
    if not (plane or channels.has_moments or has_corners):
        return None
    if surface_z_m and not channels.has_moments:
        raise InputError(f"{table.place}: --surface-z needs Fz, Mx and My, which the file lacks. Leave it out.")
    if not (plane or channels.has_moments):
        return _from_corners(channels)

    if not plane and (upright := _other_vertical(channels)):
        raise NotUprightError(
            f"{table.place}: {table.names[plate[upright].index]} carries the weight, but a COP is worked out from "
            "moments only where z is vertical. Export the COP, or the forces and moments in the plate's own axes."
        )

    vertical = "f_y" if plane == ("x", "z") and "f_y" in plate else "f_z"
    keys, load_n, findings = [vertical], None, []
    if vertical in filled:
        load_n = channels.in_si(vertical)
        # OpenSim's forces are in newtons, however little of the weight a foot carries.
        findings = [] if plate[vertical].unit or _is_opensim(plate) else _light_load(table, load_n)
    elif "weight" in filled:
        load_n, findings = _side_weight_n(channels)
        keys = [] if load_n is None else ["weight"]
    if plane and not (channels.has_moments and surface_z_m is not None):
        cop, is_own = cop_from_columns(channels, plane, load_n, unit=cop_unit), True
        keys += [f"cop_{axis}" for axis in plane]
    else:
        cop, is_own, plane = cop_from_moments(channels, unit=cop_unit, surface_z_m=surface_z_m), False, ("x", "y")
        keys += [*MOMENT_KEYS[1:], *(("f_x", "f_y") if surface_z_m else ())]
    used = tuple(plate[key] for key in keys if key in filled)
    return Signals(cop.metres, load_n, plane, cop.unit, is_own, used, (*findings, *cop.findings))


def _other_vertical(channels: Channels) -> str | None:
    """The force along x or y, if it outweighs that along z."""
    sizes = {key: np.nanmean(np.abs(channels.in_si(key))) for key in ("f_z", "f_x", "f_y") if key in channels.values}
    return None if (largest := max(sizes, key=sizes.__getitem__)) == "f_z" else largest


def _is_opensim(plate: Plate) -> bool:
    return any(each.is_global for each in plate.values())


def _plane(signals: Mapping[str, Array], *, is_opensim: bool) -> tuple[str, str] | None:
    """The two axes along the floor. Where y is up, the COP's y stays level."""
    moving = {key[4:]: spread(values) for key, values in signals.items() if key.startswith("cop_")}
    if {"ap", "ml"} <= set(moving):
        return "ap", "ml"
    if {"x", "z"} <= set(moving) and (moving["z"] > 100 * moving.get("y", 0) or (is_opensim and "y" not in moving)):
        return "x", "z"
    return ("x", "y") if {"x", "y"} <= set(moving) else None


def _from_corners(channels: Channels) -> Signals:
    loads_n, findings = _weights_n(channels, CORNERS)
    is_wii = "wii" in " ".join([channels.table.path.name, *channels.table.title, *channels.table.names]).lower()
    observation = (
        "The COP was worked out from four corner loads, taking them to lie as on a Wii Balance Board, "
        f"{1000 * WII_SPAN_M[0]:g} mm by {1000 * WII_SPAN_M[1]:g} mm apart."
    )
    advice = "On a board of another size every length is wrong, so export its COP."
    severity = Severity.INFO if is_wii else Severity.WARNING
    findings.append(Finding(severity, "board_size_assumed", observation, advice))
    used = tuple(channels.columns[key] for key in CORNERS)
    load_n = np.sum(loads_n, axis=0)
    return Signals(cop_from_corners_m(loads_n), load_n, ("x", "y"), "from corner loads", False, used, tuple(findings))


def _side_weight_n(channels: Channels) -> tuple[Array | None, list[Finding]]:
    """The weight beside a file's own COP, which does without it if it cannot be a person's."""
    column, size = channels.columns["weight"], _usual_size(channels.in_si("weight"))
    low, high = (MIN_WEIGHT_N, 2 * MAX_LOAD_N) if column.unit else (MIN_WEIGHT_N / GRAVITY_M_S2, MAX_LOAD_N)
    if low < size <= high:
        (load_n,), findings = _weights_n(channels, ("weight",))
        return load_n, findings
    observation = (
        f"The column {channels.table.names[column.index]} in {channels.table.path.name} holds about "
        f"{_usual_size(channels.values['weight']):.6g}, which is no person's weight, so it was left unused."
    )
    advice = "Check that someone stood on the plate throughout, because stepping on and off cannot be masked."
    severity = Severity.WARNING if column.unit else Severity.INFO
    return None, [Finding(severity, "plate_weight_unused", observation, advice)]


def _usual_size(load: Array) -> float:
    """While someone stands on the plate."""
    total = np.nan_to_num(np.abs(load))
    return float(np.median(total[total >= np.percentile(total, 99) / 2]))


def _weights_n(channels: Channels, keys: tuple[str, ...]) -> tuple[list[Array], list[Finding]]:
    """The parts of a weight. Without a unit they are in kilograms, or in newtons if nobody is that heavy."""
    parts = [channels.in_si(key) for key in keys]
    if all(channels.columns[key].unit for key in keys):
        return parts, []
    size = _usual_size(np.sum(parts, axis=0))
    if size > MAX_LOAD_N or any(channels.columns[key].unit for key in keys):
        raise InputError(
            f"{channels.place(keys[0])}: the load of about {size:.0f} has no one known unit. If it is in raw counts, "
            "export it calibrated, or give only the COP in --columns."
        )
    unit, newtons = ("kg", GRAVITY_M_S2) if size < LIGHT_LOAD_N else ("N", 1.0)
    observation = (
        f"The weight in {channels.table.path.name} states no unit. It was read as {unit}, which gives a body mass of "
        f"{size * newtons / GRAVITY_M_S2:.1f} kg."
    )
    severity = Severity.WARNING if MAX_USUAL_MASS_KG < size < LIGHT_LOAD_N else Severity.INFO
    finding = Finding(severity, "plate_weight_unit_inferred", observation, "If that is wrong, give it in --columns.")
    return [newtons * part for part in parts], [finding]


def _light_load(table: Table, load_n: Array) -> list[Finding]:
    loaded_n = np.abs(load_n[np.abs(load_n) > MIN_WEIGHT_N])
    if not len(loaded_n):
        raise InputError(
            f"{table.place}: the vertical force states no unit and stays under {MIN_WEIGHT_N:g}, so either it is not "
            "in newtons or nobody stood on the plate."
        )
    if (weight_n := float(np.median(loaded_n))) >= LIGHT_LOAD_N:
        return []
    observation = (
        f"The vertical force in {table.path.name} states no unit. Read as newtons, it gives a body mass of only "
        f"{weight_n / GRAVITY_M_S2:.1f} kg."
    )
    advice = "Give its unit in --columns, or in the header, as in Fz (N), Fz (kg) or Fz (lbf)."
    return [Finding(Severity.WARNING, "plate_force_unit_doubtful", observation, advice)]
