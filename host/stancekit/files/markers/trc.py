"""TRC files, from Motion Analysis, OpenSim, OpenCap and others."""

import numpy as np

from stancekit.files.markers.labels import length_unit, positions
from stancekit.files.markers.rows import cells, delimiter_of, filled, positive_number, read_frames
from stancekit.files.tables.sources import Sheet
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording

RATE_TOLERANCE = 0.02
TIME_ROUNDING_S = 0.01


def read_trc(sheet: Sheet, start: int) -> MarkerRecording:
    """`start` is the line that begins with DataRate. The stated counts are often wrong, and are not used."""
    path, lines = sheet.path, sheet.lines
    head = filled(lines, start, 4)
    delimiter = delimiter_of(lines[start])
    if len(head) < 4 or not cells(lines[head[2]], delimiter)[0].lower().startswith("frame"):
        raise InputError(f"{path}, line {start + 3}: a TRC file names its markers here, after Frame# and Time.")
    keys, values, labels, below = ([cell for cell in cells(lines[index], delimiter) if cell] for index in head)
    stated = dict(zip((key.lower() for key in keys), values, strict=False))
    rate_hz = positive_number(path, head[1], stated.get("datarate", ""), "DataRate")
    labels = _with_unnamed(cells(lines[head[2]], delimiter)[2:], len(below) // 3) or labels[2:]
    names = ["Frame#", "Time", *(f"{label} {axis}" for label in labels for axis in "XYZ")]
    rows = range(head[3] + below[0].upper().startswith("X"), len(lines))
    if not any(delimiter in lines[index] for index in filled(lines, rows.start, 1)):
        delimiter = " "  # scripts often keep the tabs only in the header
    frames = read_frames(sheet, rows, names=names, header=head[2], delimiter=delimiter, columns=list(range(len(names))))

    timed = np.flatnonzero(np.isfinite(frames.values[:, 0]))
    if len(timed) > 1:
        span_s = frames.values[timed[-1], 0] - frames.values[timed[0], 0]
        expected_s = (timed[-1] - timed[0]) / rate_hz
        if abs(span_s - expected_s) > RATE_TOLERANCE * expected_s + TIME_ROUNDING_S:
            raise InputError(
                f"{path}, line {head[1] + 1}: at a DataRate of {rate_hz:g} Hz the frames last {expected_s:.2f} s, "
                f"but the Time column spans {span_s:.2f} s. Correct whichever is wrong."
            )
    unit = length_unit(stated.get("units", ""))
    return MarkerRecording(
        source=str(path),
        rate_hz=rate_hz,
        points=positions(((label, frames.triple(1 + 3 * place)) for place, label in enumerate(labels)), unit),
        unit=unit,
        start_s=float(frames.values[timed[0], 0] - timed[0] / rate_hz) if len(timed) else 0.0,
        findings=frames.findings,
    )


def _with_unnamed(row: list[str], count: int) -> list[str]:
    """Every third cell, blank or not, if that is where the labels stand and some of the `count` markers lack one."""
    if any(row[1::3]) or any(row[2::3]) or sum(map(bool, row)) >= count or any(row[3 * count :]):
        return []
    return [*row[::3], *[""] * count][:count]
