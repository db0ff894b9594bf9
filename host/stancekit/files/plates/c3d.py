"""The force plates of a C3D file, combined into one centre of pressure in the laboratory's axes."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from stancekit.files.c3d import open_c3d
from stancekit.files.plates.combine import carried_n, combined
from stancekit.files.plates.landmarks import Landmarks, find_landmarks
from stancekit.files.plates.placement import Frame, Witness, placed
from stancekit.files.tables.units import require_unit
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import MIN_WEIGHT_N, PlateAxes, PlateRecording

MAX_OBLIQUE_DEG = 25.0  # at which a sixth of one axis's variance goes to the other
_SAMPLED_FRAMES = 400
# By the vertical axis: the floor's axes, and the one to the left of the first if up is positive and right-handed.
_FLOORS = {0: ("yz", "+z"), 1: ("xz", "-z"), 2: ("xy", "+y")}


def read_c3d_plates(path: Path, *, plate_number: int | None, surface_z_m: float | None) -> PlateRecording:
    """Each plate's COP is weighted by its vertical force, so the feet may stand on one plate or on two."""
    if surface_z_m is not None:
        raise InputError(f"{path}: a C3D file states where its plates' surfaces are. Leave out --surface-z.")
    file = open_c3d(path, force_plates=True)
    plates, rate_hz = list(file.content["data"]["platform"]), file.analog_rate_hz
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
        cops_m = metres * np.array([plate["center_of_pressure"][floor].T for plate in plates])
        loads_n = carried_n(cops_m, newtons * np.array([plate["force"][vertical] for plate in plates]))

        per_frame = max(round(rate_hz / file.rate_hz), 1)
        frames = np.flatnonzero(
            loads_n.sum(axis=0)[::per_frame][: file.content["data"]["points"].shape[2]] > MIN_WEIGHT_N
        )
        frames = frames[:: max(len(frames) // _SAMPLED_FRAMES, 1)]
        marks, findings = find_landmarks(file, frames, metres), list[Finding]()
        if (feet_m := marks.feet) is not None:
            pelvis_m = marks.middle("front")
            witness = Witness(frames * per_frame, feet_m[..., floor], None if pelvis_m is None else pelvis_m[:, floor])
            cops_m, findings = placed(cops_m, loads_n, [_frame(plate, floor, metres) for plate in plates], witness)
        cop_m, load_n = combined(cops_m, loads_n)
        floor_m = metres * float(plates[0]["corners"][vertical].mean())
        axes, facing = _axes(marks, vertical, floor, floor_m)
    time_s, names = np.arange(len(load_n)) / rate_hz, _FLOORS[vertical][0]
    return PlateRecording(time_s, cop_m, load_n, axes, names, str(path), "C3D", unit, (*findings, *facing))


def _frame(plate: Mapping[str, Any], floor: list[int], metres: float) -> Frame:
    corners_m: Array = metres * plate["corners"][floor].T
    axes = corners_m[0] - corners_m[[1, 3]]
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    return Frame(corners_m.mean(axis=0), axes, metres * np.ravel(plate["origin"])[:2])


def _axes(marks: Landmarks, vertical: int, floor: list[int], floor_m: float) -> tuple[PlateAxes, list[Finding]]:
    """Forward is the laboratory's axis that is nearest to the way the markers face."""
    names, left = _FLOORS[vertical]
    if (heading := marks.heading(floor)) is None:
        return PlateAxes(f"+{names[0]}", left), []
    if np.nanmedian([track[:, vertical] for track in marks.tracks.values()]) < floor_m - 0.2:
        left = {"+": "-", "-": "+"}[left[0]] + left[1]  # the vertical axis points down
    nearest = int(np.abs(heading).argmax())
    forward = ("+" if heading[nearest] > 0 else "-") + names[nearest]
    axes = PlateAxes(f"+{names[0]}", left).facing(forward)
    if (off_deg := math.degrees(math.acos(min(abs(heading[nearest]), 1)))) > MAX_OBLIQUE_DEG:
        observation = f"By the markers, the person faced {off_deg:.0f}° away from {forward}, so AP and ML are mixed."
        advice = "Use the measures that do not depend on an axis, or stand the person along one."
        return axes, [Finding(Severity.WARNING, "plate_stance_oblique", observation, advice)]
    observation = f"By the markers, the person faced the laboratory's {forward}, to within {math.ceil(off_deg)}°."
    return axes, [Finding(Severity.INFO, "plate_axes_from_markers", observation, "--plate-forward overrules that.")]
