"""Force plate files."""

from os import PathLike
from pathlib import Path

from stancekit.files.c3d import is_c3d
from stancekit.files.plates.c3d import read_c3d_plates
from stancekit.files.plates.columns import plate_columns
from stancekit.files.plates.tables import find_plate_table, read_plate_table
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

    `rate_hz` times a table without usable times, and `cop_unit` applies if it states none. `plate_number`
    picks one of several plates, from 1. `surface_z_m` is the z coordinate of the standing surface in the
    plate's own axes, for moments that are not taken about a point on it.
    """
    path = Path(path)
    require_rate(rate_hz)
    if cop_unit is not None:
        require_unit("length", cop_unit, "--cop-unit")
    if surface_z_m is not None and not abs(surface_z_m) <= MAX_SURFACE_Z_M:
        raise InputError(f"--surface-z is {surface_z_m:g}. Give metres, such as -0.04.")
    if is_c3d(path):
        return read_c3d_plates(path, plate_number=plate_number, surface_z_m=surface_z_m)
    return read_plate_table(
        path, rate_hz=rate_hz, cop_unit=cop_unit, plate_number=plate_number, surface_z_m=surface_z_m
    )


def is_plate_file(path: Path, columns: str | None = None) -> bool:
    """Whether a file is C3D, or a table with a force plate's columns."""
    try:
        return is_c3d(path) or bool(plate_columns(find_plate_table(path), 1))
    except InputError:
        return False
