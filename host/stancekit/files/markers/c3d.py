"""Markers, angles, events and body size from a C3D file."""

from itertools import zip_longest
from pathlib import Path

import numpy as np

from stancekit.files.c3d import C3d, open_c3d
from stancekit.files.markers.labels import length_unit, plug_in_gait_angles, positions
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import LabelledEvent, MarkerRecording

_NOT_POSITIONS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


def read_c3d(path: Path) -> MarkerRecording:
    file = open_c3d(path)
    points = file.content["data"]["points"][:3].transpose(1, 2, 0)
    columns = list(zip(file.texts("POINT", "LABELS"), points, strict=False))
    if not columns or not points.size:
        raise InputError(f"{path}: this C3D file holds no markers.")
    outputs = {label for kind in _NOT_POSITIONS for label in file.texts("POINT", kind)}
    unit = length_unit("".join(file.texts("POINT", "UNITS")[:1]))
    legs_m = [_body_size_m(file, name) for name in ("LLegLength", "RLegLength")]
    return MarkerRecording(
        source=str(path),
        rate_hz=file.rate_hz,
        points=positions((column for column in columns if column[0] not in outputs), unit),
        unit=unit,
        start_s=file.start_s,
        angles_deg=plug_in_gait_angles(columns, "".join(file.texts("POINT", "ANGLE_UNITS"))),
        events=_events(file),
        height_m=_body_size_m(file, "Height"),
        leg_length_m=(legs_m[0] + legs_m[1]) / 2 if legs_m[0] and legs_m[1] else None,
    )


def _body_size_m(file: C3d, name: str) -> float | None:
    """Vicon stores these in millimetres. With several people in the file, it does not say whose they are."""
    values = file.numbers("PROCESSING", name).ravel()
    if len(values) != 1 or len(file.texts("SUBJECTS", "NAMES")) > 1 or not 200 < values[0] < 2600:
        return None
    return round(float(values[0]) / 1000, 4)


def _events(file: C3d) -> tuple[LabelledEvent, ...]:
    times_s = np.array([60.0, 1.0]) @ file.numbers("EVENT", "TIMES")
    names = zip_longest(*(file.texts("EVENT", name) for name in ("CONTEXTS", "LABELS", "SUBJECTS")), fillvalue="")
    events = [
        LabelledEvent(f"{context} {label}".strip(), float(time_s) - file.start_s, subject)
        for time_s, (context, label, subject) in zip(times_s, names, strict=False)
    ]
    old_style = file.content["header"]["events"]
    events += [
        LabelledEvent(label.strip(), time_s - file.start_s)
        for label, time_s in zip(old_style["events_label"], old_style["events_time"], strict=False)
        if label.strip()
    ]
    return tuple(events)
