"""Force plate files."""

from os import PathLike
from pathlib import Path

from stancekit.files.c3d import is_c3d
from stancekit.files.plates.c3d import read_c3d_plates
from stancekit.files.plates.roles import PLATE_ROLES
from stancekit.files.plates.source import find_source
from stancekit.files.plates.tables import TableOptions, read_plate_table
from stancekit.files.tables.given_columns import parts
from stancekit.files.tables.units import require_unit
from stancekit.files.times.stated_rate import require_rate
from stancekit.model.errors import InputError
from stancekit.model.plate_recording import PlateRecording

MAX_SURFACE_Z_M = 0.5


def read_plate(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    cop_unit: str | None = None,
    plate_number: int | None = None,
    surface_z_m: float | None = None,
    columns: str | None = None,
) -> PlateRecording:
    """Read the centre of pressure from a table or a C3D file, or work it out from forces and moments.

    `rate_hz` times a table without usable times, and `cop_unit` overrules its header. `plate_number`
    picks one of several plates, from 1. `surface_z_m` is the z coordinate of the standing surface in the
    plate's own axes, for moments that are not taken about a point on it. `columns` says what a table's columns
    hold, as in `"time=1 in ms; cop=2,3 in cm; fz=4 in kg"`.
    """
    path = Path(path)
    require_rate(rate_hz)
    if cop_unit is not None:
        require_unit("length", cop_unit, "--cop-unit")
    if surface_z_m is not None and not abs(surface_z_m) <= MAX_SURFACE_Z_M:
        raise InputError(f"--surface-z is {surface_z_m:g}. Give metres, such as -0.04.")
    if is_c3d(path):
        if columns:
            raise InputError(f"{path}: a C3D file states what its channels hold. Leave out --columns.")
        return read_c3d_plates(path, plate_number=plate_number, surface_z_m=surface_z_m)
    return read_plate_table(path, TableOptions(rate_hz, cop_unit, plate_number, surface_z_m, columns))


def is_plate_file(path: Path, columns: str | None = None) -> bool:
    """Whether a file is C3D, or a table with a force plate's columns. Roles in `columns` other than time settle it."""
    try:
        if roles := parts(columns or "").keys() - {"time"}:
            return bool(roles & PLATE_ROLES.keys())
        if is_c3d(path):
            return True
        source = find_source(path)
    except InputError:
        return False
    # Mx, My and Mz alone are a magnetometer's, a weight may be anyone's, and "copy" is a word too.
    keys = {key for plate in source.plates.values() for key, each in plate.items() if each.kind not in ("m", "weight")}
    return len(keys) > 1 or "f_z" in keys or (not source.has_header and source.guess.is_proved)
