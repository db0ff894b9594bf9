"""TRC files, from Motion Analysis, OpenSim, OpenCap and others."""

from stancekit.files.markers.clock import start_time_s
from stancekit.files.markers.labels import length_unit, positions
from stancekit.files.markers.rows import cells, delimiter_of, filled, positive_number, read_frames, widest_row
from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.sources import Sheet
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording


def read_trc(sheet: Sheet, start: int) -> MarkerRecording:
    """`start` is the line that begins with DataRate.

    The stated counts are often wrong. NumMarkers only tells unnamed markers from rows that are too long.
    """
    path, lines = sheet.path, sheet.lines
    head = filled(lines, start, 4)
    delimiter = delimiter_of(lines[start])
    if len(head) < 4 or not cells(lines[head[2]], delimiter)[0].lower().startswith("frame"):
        raise InputError(f"{path}, line {start + 3}: a TRC file names its markers here, after Frame# and Time.")
    keys, values, labels, below = ([cell for cell in cells(lines[index], delimiter) if cell] for index in head)
    stated = dict(zip((key.lower() for key in keys), values, strict=False))
    rate_hz = positive_number(path, head[1], stated.get("datarate", ""), "DataRate")
    label_cells = cells(lines[head[2]], delimiter)[2:]
    rows = range(head[3] + below[0].upper().startswith("X"), len(lines))
    if not any(delimiter in lines[index] for index in filled(lines, rows.start, 1)):
        delimiter = " "  # scripts often keep the tabs only in the header
    count = len(below) // 3
    if (counted := parse_number(stated.get("nummarkers", ""), ".") or 0) > len(labels) - 2:
        count = max(count, int(min(counted, (widest_row(lines, rows, delimiter) - 2) // 3)))
    labels = _with_unnamed(label_cells, count) or labels[2:]
    names = ["Frame#", "Time", *(f"{label} {axis}" for label in labels for axis in "XYZ")]
    columns = [0, 1, *(2 + 3 * place + axis for place, label in enumerate(labels) if label for axis in range(3))]
    frames = read_frames(sheet, rows, names=names, header=head[2], delimiter=delimiter, columns=columns)
    start_s = start_time_s(frames.values[:, 0], rate_hz, f"{path}, line {head[1] + 1}", "DataRate")
    unit, named = length_unit(stated.get("units", "")), filter(None, labels)
    return MarkerRecording(
        source=str(path),
        rate_hz=rate_hz,
        points=positions(((label, frames.triple(1 + 3 * place)) for place, label in enumerate(named)), unit),
        unit=unit,
        start_s=start_s,
        findings=frames.findings,
    )


def _with_unnamed(row: list[str], count: int) -> list[str]:
    """A label or a blank for each of `count` markers, if some lack one and the row shows which."""
    if (named := sum(map(bool, row))) >= count:
        return []
    if not (any(row[1::3]) or any(row[2::3]) or any(row[3 * count :])):
        return [*row[::3], *[""] * count][:count]
    return row[:named] + [""] * (count - named) if all(row[:named]) else []
