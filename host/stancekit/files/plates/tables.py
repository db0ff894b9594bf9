"""A force plate's table: COP columns, or else forces and moments."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from stancekit.files.plates.columns import plate_columns, recognise
from stancekit.files.plates.cop import Channels, cop_from_columns, cop_from_moments, spread
from stancekit.files.tables.header import read_table
from stancekit.files.tables.numbers import Table
from stancekit.files.times.find_column import find_timing
from stancekit.files.times.timed_rows import timed_rows
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import MIN_WEIGHT_N, PlateAxes, PlateRecording
from stancekit.model.sensor_recording import GRAVITY_M_S2

EXPECTED = "COPx and COPy, or Fz, Mx and My"
LIGHT_LOAD_N = 250.0  # an adult's weight in kilograms or pounds reads less
# A mark in the title or header, the layout's name, and its custom. These makers' z points down.
_LAYOUTS = (
    (r"bioware", "Kistler BioWare text", PlateAxes("+y", "+x")),
    (r"mocap[ _]?frame", "OptiTrack Motive force plate CSV", PlateAxes("+y", "+x")),
    (r"(?m)^(?=.*\bseq\b).*co ?p ?[xy]", "force plate table", PlateAxes("+y", "+x")),
)


def find_plate_table(path: Path) -> Table:
    return read_table(path, is_known=lambda name: recognise(name) is not None, expected=EXPECTED)


def read_plate_table(
    path: Path, *, rate_hz: float | None, cop_unit: str | None, plate_number: int | None, surface_z_m: float | None
) -> PlateRecording:
    """The file's own COP stands, unless `surface_z_m` asks for it to be worked out again from the moments."""
    table = find_plate_table(path)
    if not (columns := plate_columns(table, plate_number)):
        raise _no_cop(table)
    rows = timed_rows(table, find_timing(table), [each.index for each in columns.values()], rate_hz)
    signals = {key: values for key, values in zip(columns, rows.values.T, strict=True) if np.nan_to_num(values).any()}
    plane = _plane(signals)
    channels = Channels(table, columns, signals, plane)
    if not (plane or channels.has_moments):
        raise _no_cop(table)
    if surface_z_m and not channels.has_moments:
        raise InputError(f"{table.place}: --surface-z needs Fz, Mx and My, which the file lacks. Leave it out.")

    vertical = "f_y" if plane == ("x", "z") else "f_z"
    load_n = channels.in_si(vertical) if vertical in signals else None
    findings = [] if load_n is None or columns[vertical].unit else _light_load(path, load_n)
    if plane and not (channels.has_moments and surface_z_m is not None):
        cop = cop_from_columns(channels, plane, load_n, unit=cop_unit)
    else:
        cop, plane = cop_from_moments(channels, unit=cop_unit, surface_z_m=surface_z_m), ("x", "y")
    file_format, axes, axis_names = _layout(table, plane)
    return PlateRecording(
        time_s=rows.time_s,
        cop_m=cop.metres,
        load_n=load_n,
        axes=axes,
        axis_names=axis_names,
        source=str(path),
        file_format=file_format,
        cop_unit=cop.unit,
        findings=(*rows.findings, *findings, *cop.findings),
    )


def _no_cop(table: Table) -> InputError:
    return InputError(
        f"{table.place}: there is no centre of pressure (COP), and no moments to work it out from. Found "
        f"{', '.join(filter(None, table.names))[:200]}. Export {EXPECTED}, with values in them."
    )


def _plane(signals: Mapping[str, Array]) -> tuple[str, str] | None:
    """The two axes along the floor. Where y is up, the COP's y stays level."""
    moving = {key[4:]: spread(values) for key, values in signals.items() if key.startswith("cop_")}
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
