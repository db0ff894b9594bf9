"""The force plates of a C3D file, combined into one centre of pressure in the laboratory's axes."""

from pathlib import Path

import numpy as np

from stancekit.files.c3d import open_c3d
from stancekit.files.tables.units import require_unit
from stancekit.model.errors import InputError
from stancekit.model.plate_recording import PlateAxes, PlateRecording

MIN_SHARE_N = 20.0  # below this a plate's COP is noise
# By the vertical axis, taken to point up in a right-handed frame.
_FLOORS = {0: ("yz", PlateAxes("+y", "+z")), 1: ("xz", PlateAxes("+x", "-z")), 2: ("xy", PlateAxes("+x", "+y"))}


def read_c3d_plates(path: Path, *, plate_number: int | None, surface_z_m: float | None) -> PlateRecording:
    """Each plate's COP is weighted by its vertical force, so the feet may stand on one plate or on two."""
    if surface_z_m is not None:
        raise InputError(f"{path}: a C3D file states where its plates' surfaces are. Leave out --surface-z.")
    content = open_c3d(path, force_plates=True).content
    plates, rate_hz = list(content["data"]["platform"]), float(content["header"]["analogs"]["frame_rate"])
    if not plates or not 0 < rate_hz < 1e7 or plates[0]["force"].shape[1] < 2:
        raise InputError(f"{path}: this C3D file has no force plate. For its markers, use stancekit gait.")
    if plate_number is not None:
        if not 1 <= plate_number <= len(plates):
            raise InputError(f"{path}: --plate-number is {plate_number}, but the file has {len(plates)}.")
        plates = [plates[plate_number - 1]]

    with np.errstate(all="ignore"):  # an unloaded plate's COP is not a number
        vertical = int(np.ptp(plates[0]["corners"], axis=1).argmin())
        floor = [axis for axis in range(3) if axis != vertical]
        unit = plates[0]["unit_position"].strip() or "mm"
        metres = require_unit("length", unit, f"{path}, POINT:UNITS")
        newtons = require_unit("force", plates[0]["unit_force"].strip() or "N", f"{path}, FORCE_PLATFORM:UNITS")
        loads_n = newtons * np.abs([plate["force"][vertical] for plate in plates])
        cops_m = metres * np.array([plate["center_of_pressure"][floor].T for plate in plates])
        loaded = (loads_n > MIN_SHARE_N) & (loads_n < 1e7) & np.isfinite(cops_m).all(axis=2)
        loads_n = np.where(loaded, loads_n, 0)
        load_n = loads_n.sum(axis=0)
        cop_m = np.where(loaded[..., None], loads_n[..., None] * cops_m, 0).sum(axis=0) / load_n[:, None]
    axis_names, axes = _FLOORS[vertical]
    return PlateRecording(np.arange(len(load_n)) / rate_hz, cop_m, load_n, axes, axis_names, str(path), "C3D", unit)
