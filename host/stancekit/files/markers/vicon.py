"""Vicon Nexus text exports: the Trajectories, Model Outputs and Events sections."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from stancekit.files.markers.labels import length_unit, plug_in_gait_angles, positions
from stancekit.files.markers.rows import cells, delimiter_of, filled, positive_number, read_frames
from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.sources import Sheet
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.marker_recording import LabelledEvent, MarkerRecording

_TITLE = re.compile(r'\s*"?([A-Za-z][A-Za-z ]*)"?[\t;,| "]*')


@dataclass(frozen=True, eq=False)
class _Section:
    rate_hz: float
    first_frame: int
    columns: list[tuple[str, Array]]
    units: list[str]
    findings: tuple[Finding, ...]


def read_vicon(sheet: Sheet, start: int) -> MarkerRecording:
    """`start` is the line of the first section's title."""
    path, lines = sheet.path, sheet.lines
    titles = [(index, match[1]) for index in range(start, len(lines)) if (match := _TITLE.fullmatch(lines[index]))]
    sections: dict[str, range] = {}
    for (index, title), (end, _) in pairwise([*titles, (len(lines), "")]):
        name = title.strip().lower()
        if name == "trajectories" and name in sections:
            raise InputError(f"{path}, line {index + 1}: a second Trajectories section. Export one trial a file.")
        sections[name] = range(index + 1, end)
    if "trajectories" not in sections:
        raise InputError(f"{path}: this Vicon export has no Trajectories section. Export it again with the markers.")

    markers = _read_section(sheet, sections["trajectories"], wanted=r".+")
    if markers is None:
        raise InputError(f"{path}, line {sections['trajectories'].start}: this section names no marker with X, Y, Z.")
    unit = length_unit(markers.units[0])
    points, angles = positions(markers.columns, unit), dict[str, Array]()
    outputs = None
    if "model outputs" in sections:
        outputs = _read_section(sheet, sections["model outputs"], wanted=r".*(Angles|Cent(re|er)OfMass|COM)")
    if outputs is not None and outputs.rate_hz == markers.rate_hz:
        for (label, values), output_unit in zip(outputs.columns, outputs.units, strict=True):
            column = [(label, _shifted(values, outputs.first_frame - markers.first_frame, len(markers.columns[0][1])))]
            if label.lower().endswith("angles"):
                angles |= plug_in_gait_angles(column, output_unit)
            else:
                points |= positions(column, unit and (length_unit(output_unit) or unit))
    start_s = (markers.first_frame - 1) / markers.rate_hz
    return MarkerRecording(
        source=str(path),
        rate_hz=markers.rate_hz,
        points=points,
        unit=unit,
        start_s=start_s,
        angles_deg=angles,
        events=_read_events(path, lines, sections.get("events", range(0)), start_s),
        findings=markers.findings,
    )


def _read_section(sheet: Sheet, rows: range, *, wanted: str) -> _Section | None:
    """A rate, a row of names, a row of components, a row of units, then the frames."""
    path, lines = sheet.path, sheet.lines
    head = filled(lines[: rows.stop], rows.start, 4)
    if len(head) < 4:
        return None
    delimiter = delimiter_of(lines[head[2]])
    rate, labels, components, units = (cells(lines[index], delimiter) for index in head)
    has_units = not units[0][:1].isdigit()
    places = [
        place
        for place, label in enumerate(labels)
        if re.fullmatch(wanted, label, re.IGNORECASE)
        and [component.upper() for component in components[place : place + 3]] == ["X", "Y", "Z"]
    ]
    if not places:
        return None
    names = components[: max(place for place, name in enumerate(components) if name) + 1]
    for place in places:
        names[place : place + 3] = (f"{labels[place]} {axis}" for axis in "XYZ")
    frames = read_frames(
        sheet,
        range(head[3] + has_units, rows.stop),
        names=names,
        header=head[2],
        delimiter=delimiter,
        columns=[0, *(place + axis for place in places for axis in range(3))],
    )
    return _Section(
        positive_number(path, head[0], rate[0], "frame rate"),
        frames.first,
        [(labels[place], frames.triple(3 * number)) for number, place in enumerate(places)],
        [units[place] if has_units and place < len(units) else "" for place in places],
        frames.findings,
    )


def _shifted(values: Array, offset: int, length: int) -> Array:
    result = np.full((length, 3), np.nan)
    rows = np.arange(len(values)) + offset
    inside = (rows >= 0) & (rows < length)
    result[rows[inside]] = values[inside]
    return result


def _read_events(path: Path, lines: list[str], rows: range, start_s: float) -> tuple[LabelledEvent, ...]:
    header = next((index for index in rows if "context" in lines[index].lower()), None)
    if header is None:
        return ()
    delimiter, events = delimiter_of(lines[header]), []
    for index in filled(lines[: rows.stop], header + 1, len(rows)):
        subject, context, name, time, *_ = [*cells(lines[index], delimiter), "", "", ""]
        time_s = parse_number(time, "," if "," in time else ".")
        if time_s is None:
            raise InputError(f"{path}, line {index + 1}: the event's time is {time[:40]!r}, not a number.")
        events.append(LabelledEvent(f"{context} {name}", time_s - start_s, subject))
    return tuple(events)
