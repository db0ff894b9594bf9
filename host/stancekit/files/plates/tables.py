"""A force plate's table: COP columns, or else forces and moments."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.files.header import read_table
from stancekit.files.plates.columns import Column, plate_columns, recognise
from stancekit.files.table import Table
from stancekit.files.time_column import find_timing
from stancekit.files.timing import timed_rows
from stancekit.files.units import require_unit, to_si
from stancekit.findings import Finding, Severity
from stancekit.plate.recording import PlateAxes, PlateRecording
from stancekit.plate.stance import MIN_WEIGHT_N
from stancekit.recording import GRAVITY_M_S2

EXPECTED = "COPx and COPy, or Fz, Mx and My"
MAX_SWAY_M = 0.06  # RMS; as centimetres it would be less than anyone sways
MAX_OFFSET_M = 5.0
MIN_SWAY_MM = 1.0  # RMS; less may be centimetres or inches
LIGHT_LOAD_N = 250.0  # an adult's weight in kilograms or pounds reads less
_LENGTH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "in": 0.0254}
# A mark in the title or header, the layout's name, and its custom. These makers' z points down.
_LAYOUTS = (
    (r"bioware", "Kistler BioWare text", PlateAxes("+y", "+x")),
    (r"mocap[ _]?frame", "OptiTrack Motive force plate CSV", PlateAxes("+y", "+x")),
    (r"(?m)^(?=.*\bseq\b).*co ?p ?[xy]", "force plate table", PlateAxes("+y", "+x")),
)


def find_plate_table(path: Path) -> Table:
    return read_table(path, is_known=lambda name: recognise(name) is not None, expected=EXPECTED)


def read_plate_table(
    path: Path, rate_hz: float | None, cop_unit: str | None, plate_number: int | None, surface_z_m: float | None
) -> PlateRecording:
    table = find_plate_table(path)
    columns = plate_columns(table, plate_number)
    rows = None
    if columns:
        rows = timed_rows(table, find_timing(table), [each.index for each in columns.values()], rate_hz)
    signals = {} if rows is None else dict(zip(columns, rows.values.T, strict=True))
    signals = {key: values for key, values in signals.items() if np.nan_to_num(values).any()}
    plane = _plane(signals)
    vertical = "f_y" if plane == ("x", "z") else "f_z"
    has_moments = {"f_z", "m_x", "m_y"} <= set(signals)
    if rows is None or not (plane or has_moments):
        raise InputError(
            f"{table.place}: there is no centre of pressure (COP), and no moments to work it out from. Found "
            f"{', '.join(filter(None, table.names))[:200]}. Export {EXPECTED}, with values in them."
        )
    findings = list(rows.findings)
    load_n = signals[vertical] * _factor(table, columns[vertical]) if vertical in signals else None
    if load_n is not None and not columns[vertical].unit:
        findings += _light_load(path, load_n)
    if surface_z_m and not has_moments:
        raise InputError(f"{table.place}: --surface-z needs Fz, Mx and My, which the file lacks. Leave it out.")
    moment_unit = _moment_unit(columns, signals, None if plane else cop_unit) if has_moments else None
    from_moments = _cop_from_moments(table, columns, signals, moment_unit, surface_z_m) if moment_unit else None

    if plane and not (has_moments and surface_z_m is not None):
        pair = [columns[f"cop_{axis}"] for axis in plane]
        cop = np.column_stack([signals[each.key] for each in pair])
        if not (unit := pair[0].unit or pair[1].unit or cop_unit):
            unit = _infer_unit(table, cop, load_n, from_moments)
            observation = f"The COP in {path.name} states no unit. Its values fit only {unit}."
            findings.append(
                Finding(Severity.INFO, "cop_unit_inferred", observation, f"Confirm with --cop-unit {unit}.")
            )
        cop_m = cop * [require_unit("length", each.unit or unit, _place(table, each)) for each in pair]
    else:
        if from_moments is None:
            option = "" if plane or not _in_newtons(columns) else "Give its length with --cop-unit, such as in, or "
            raise InputError(
                f"{table.place}: the moments state no unit, and their values do not settle it. "
                f"{option}{'put' if option else 'Put'} it in the header, as in Mx (Nm), Mx (Nmm) or Mx (lb-in)."
            )
        if moment_unit == "mm" and cop_unit is None:
            observation = f"The moments in {path.name} state no unit. They are too large for N·m and were read as N·mm."
            findings.append(Finding(Severity.INFO, "cop_unit_inferred", observation, "Confirm with --cop-unit mm."))
        cop_m, unit, plane = from_moments, "from forces and moments", ("x", "y")
        if surface_z_m is None:
            observation = "The COP was worked out from forces and moments, taking the plate's origin to lie in its top."
            advice = "If it lies deeper, or there was a mat, give the standing surface's z with --surface-z."
            findings.append(Finding(Severity.INFO, "cop_from_moments", observation, advice))
    file_format, axes, axis_names = _layout(table, plane)
    return PlateRecording(
        rows.time_s, cop_m, load_n, axes, axis_names, str(path), file_format, unit.strip("([])"), tuple(findings)
    )


def _plane(signals: Mapping[str, Array]) -> tuple[str, str] | None:
    """The two axes along the floor. Where y is up, the COP's y stays level."""
    moving = {key[4:]: _spread(values) for key, values in signals.items() if key.startswith("cop_")}
    if {"ap", "ml"} <= set(moving):
        return "ap", "ml"
    if {"x", "z"} <= set(moving) and moving["z"] > 100 * moving.get("y", 0):
        return "x", "z"
    return ("x", "y") if {"x", "y"} <= set(moving) else None


def _layout(table: Table, plane: tuple[str, str]) -> tuple[str, PlateAxes, str]:
    if plane == ("ap", "ml"):
        return "force plate table", PlateAxes("+x", "+y", forward_stated=True), "xy"
    if plane == ("x", "z"):
        return "force plate table, y up", PlateAxes("+x", "-z"), "xz"
    head = "\n".join([*table.title, " ".join(table.names)]).lower()
    found = ((name, axes, "xy") for mark, name, axes in _LAYOUTS if re.search(mark, head))
    return next(found, ("force plate table", PlateAxes("+x", "-y"), "xy"))


def _light_load(path: Path, load_n: Array) -> list[Finding]:
    loaded_n = np.abs(load_n[np.abs(load_n) > MIN_WEIGHT_N])
    if not len(loaded_n) or (weight_n := float(np.median(loaded_n))) >= LIGHT_LOAD_N:
        return []
    observation = (
        f"The vertical force in {path.name} states no unit. Read as newtons, it gives a body mass of only "
        f"{weight_n / GRAVITY_M_S2:.1f} kg."
    )
    advice = "Put its unit in the header, as in Fz (N), Fz (kg) or Fz (lbf)."
    return [Finding(Severity.WARNING, "plate_force_unit_doubtful", observation, advice)]


def _in_newtons(columns: Mapping[str, Column]) -> bool:
    return to_si("force", columns["f_z"].unit or "N") == 1


def _moment_unit(columns: Mapping[str, Column], signals: Mapping[str, Array], cop_unit: str | None) -> str | None:
    """The unit that the file states, or else the unit of length of moment over force. None if that is open."""
    if stated := columns["m_x"].unit or columns["m_y"].unit:
        return stated
    if not _in_newtons(columns):
        return None
    load = np.where(np.abs(signals["f_z"]) > 1.0, signals["f_z"], np.nan)
    arms = _while_loaded(np.column_stack([signals["m_y"] / load, signals["m_x"] / load]), load)
    if _fits_metres(arms):
        return "m"
    return cop_unit or ("mm" if _spread(arms) >= MIN_SWAY_MM else None)


def _cop_from_moments(
    table: Table, columns: Mapping[str, Column], signals: Mapping[str, Array], unit: str, surface_z_m: float | None
) -> Array:
    """From M = r × F for a point r = (x, y, z) on the surface."""
    si = {key: values * _factor(table, columns[key]) for key, values in signals.items() if key[0] in "fm"}
    for key in ("m_x", "m_y"):
        if not columns[key].unit:
            si[key] = si[key] * (to_si("moment", unit) or require_unit("length", unit, _place(table, columns[key])))
    load_n = np.where(np.abs(si["f_z"]) > 1.0, si["f_z"], np.nan)
    cop_m = np.column_stack([-si["m_y"] / load_n, si["m_x"] / load_n])
    if surface_z_m:
        if not {"f_x", "f_y"} <= set(si):
            raise InputError(f"{table.place}: --surface-z needs the shear forces Fx and Fy, which the file lacks.")
        cop_m += surface_z_m * np.column_stack([si["f_x"] / load_n, si["f_y"] / load_n])
    return cop_m


def _infer_unit(table: Table, cop: Array, load_n: Array | None, from_moments: Array | None) -> str:
    standing = _while_loaded(cop, load_n)
    if from_moments is not None and (size := _spread(standing)):
        factor = _spread(_while_loaded(from_moments, load_n)) / size
        for unit, metres in _LENGTH_UNITS.items():
            if 0.7 < factor / metres < 1.4:
                return unit
    if _fits_metres(standing):
        return "m"
    raise InputError(
        f"{table.place}: the COP states no unit, and its sway of about {_spread(standing):.3g} fits more than one. "
        "Give --cop-unit mm, cm or m."
    )


def _while_loaded(cop: Array, load_n: Array | None) -> Array:
    usable = np.isfinite(cop).all(axis=1) & cop.any(axis=1)
    return np.asarray(cop[usable if load_n is None else usable & (np.abs(load_n) > MIN_WEIGHT_N)])


def _fits_metres(cop: Array) -> bool:
    return not len(cop) or bool(_spread(cop) < MAX_SWAY_M and np.abs(np.median(cop, axis=0)).max() < MAX_OFFSET_M)


def _spread(values: Array) -> float:
    """About the RMS distance from the centre, unmoved by a step on or off."""
    columns = [column[np.isfinite(column)] for column in np.atleast_2d(values.T)]
    ranges = [float(np.ptp(np.percentile(column, [16, 84]))) / 2 for column in columns if len(column)]
    return float(np.linalg.norm(ranges))


def _factor(table: Table, column: Column) -> float:
    return require_unit(column.quantity, column.unit, _place(table, column)) if column.unit else 1.0


def _place(table: Table, column: Column) -> str:
    return f"{table.place}, column {table.names[column.index]}"
