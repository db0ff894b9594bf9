"""The text export of Motek D-Flow's MoCap module."""

import re

import numpy as np

from stancekit.files.markers.clock import fitted_clock
from stancekit.files.markers.labels import angle_key, positions
from stancekit.files.markers.rows import cells, delimiter_of, read_frames
from stancekit.files.tables.sources import Sheet
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording
from stancekit.signals.runs import runs

MAX_STEP_RATIO = 1.5
ROUNDING_M = 0.002
_POSITION = re.compile(r"(.+)\.posx|(hbm\.com)\.x")
_ANGLE = re.compile(r"([lr])(hip|knee|ankle)(plantar|dorsi)?flexion\.ang")


def read_dflow(sheet: Sheet, header: int) -> MarkerRecording:
    """Positions are in metres and angles in degrees. Time stamps jitter, so frames are placed by their numbers."""
    path, lines = sheet.path, sheet.lines
    delimiter = delimiter_of(lines[header])
    names = cells(lines[header].rstrip(delimiter), delimiter)
    keys = [name.lower() for name in names]
    for needed in ("FrameNumber", "TimeStamp"):
        if needed.lower() not in keys:
            raise InputError(f"{path}, line {header + 1}: this D-Flow export has no {needed} column.")
    columns, labels = [keys.index("framenumber"), keys.index("timestamp")], []
    for name, key in zip(names, keys, strict=True):
        if match := _POSITION.fullmatch(key):
            for axis in "xyz":
                if key[:-1] + axis not in keys:
                    raise InputError(f"{path}, line {header + 1}: there is no column {name[:-1]}{axis.upper()}.")
                columns.append(keys.index(key[:-1] + axis))
            labels.append(name[: match.end(match.lastindex or 1)])
    joints = [(place, match) for place, key in enumerate(keys) if (match := _ANGLE.fullmatch(key))]
    frames = read_frames(
        sheet,
        range(header + 1, len(lines)),
        names=names,
        header=header,
        delimiter=delimiter,
        columns=columns + [place for place, _ in joints],
    )
    rate_hz, start_s = fitted_clock(path, frames.values[:, 0], "TimeStamp", "FrameNumber")
    angles = {  # the model writes zeros where it fails
        angle_key("", match[1], match[2]): np.where(values == 0, np.nan, -values if match[3] == "plantar" else values)
        for (_, match), values in zip(joints, frames.values[:, len(columns) - 1 :].T, strict=True)
    }
    return MarkerRecording(
        source=str(path),
        rate_hz=rate_hz,
        points=positions(((label, _unheld(frames.triple(1 + 3 * place))) for place, label in enumerate(labels)), "m"),
        start_s=start_s,
        angles_deg=angles,
        findings=frames.findings,
    )


def _unheld(values: Array) -> Array:
    """D-Flow repeats a marker's last position for as long as it is out of sight.

    It then comes back with a jump, unlike a standing foot in a file that was rounded to millimetres.
    """
    steps_m = np.r_[np.linalg.norm(np.diff(values, axis=0, prepend=np.nan), axis=1), np.nan, np.nan]
    held = steps_m[:-2] == 0
    for first, last in runs(held):
        held[first:last] = not steps_m[last] <= MAX_STEP_RATIO * steps_m[last + 1] + ROUNDING_M
    return np.where(held[:, None], np.nan, values)
