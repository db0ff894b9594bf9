"""Qualisys Track Manager's TSV export of 3D data. Its header, column names and times are each optional."""

import re
from dataclasses import dataclass, replace

import numpy as np

from stancekit.files.markers.clock import fitted_clock, start_time_s
from stancekit.files.markers.labels import positions
from stancekit.files.markers.rows import Frames, cells, delimiter_of, is_blank, positive_number, read_frames, widest_row
from stancekit.files.tables.number_text import is_missing, parse_number
from stancekit.files.tables.sources import Sheet
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.marker_recording import LabelledEvent, MarkerRecording

_X_COLUMN = re.compile(r"(.+?)(?:[ _]pos)?[ _]x", re.IGNORECASE)
_KEYWORD = re.compile(r"(?!INF)[A-Z][A-Z0-9_]*")
_EXPORT_AGAIN = "Export the 3D data again with the TSV header, the time data and the column header."


@dataclass(frozen=True, eq=False)
class _Header:
    """`entries` has each keyword's line and values, and `events` the same for each event."""

    entries: dict[str, tuple[int, list[str]]]
    events: list[tuple[int, list[str]]]
    names: list[str]
    line: int
    delimiter: str

    def value(self, key: str) -> str:
        return "".join(self.entries[key][1][:1]) if key in self.entries else ""


def read_qualisys(sheet: Sheet, start: int) -> MarkerRecording:
    """`start` is a line of the header, or the column names if there is no more. Positions are in millimetres."""
    path, header = sheet.path, _read_header(sheet, start)
    if (kind := header.value("DATA_INCLUDED")).upper() not in ("", "3D"):
        raise InputError(f"{path}: this Qualisys export holds {kind[:40]} data, not markers. {_EXPORT_AGAIN}")
    names = header.names or _implied_names(sheet, header)
    keys = [name.lower().rstrip("#") for name in names]
    markers = _marker_columns(names)
    if not markers:
        raise InputError(f"{path}, line {header.line + 1}: this Qualisys export names no markers. {_EXPORT_AGAIN}")
    times = [keys.index("time")] if "time" in keys else []
    columns = [*times, *(place for _, places in markers for place in places)]
    rows = range(header.line + 1, len(sheet.lines))
    if is_numbered := "frame" in keys:
        columns = [keys.index("frame"), *columns]
    else:
        sheet, names, columns = _numbered(sheet, rows, header), ["Frame", *names], [0, *(1 + at for at in columns)]
    frames = read_frames(sheet, rows, names=names, header=header.line, delimiter=header.delimiter, columns=columns)

    rate_hz, start_s = _clock(sheet, header, frames, is_timed=bool(times))
    unit = "mm" if header.entries else None  # without the header, another program may have written it
    tracks = (_without_nulls(frames.triple(len(times) + 3 * number)) for number in range(len(markers)))
    return MarkerRecording(
        source=str(path),
        rate_hz=rate_hz,
        points=positions(zip((label for label, _ in markers), tracks, strict=True), unit),
        unit=unit,
        start_s=start_s,
        events=_events(sheet, header, frames.first, rate_hz) if is_numbered else (),
        findings=frames.findings + (() if is_numbered else _unnumbered_findings(header, len(frames.values))),
    )


def _read_header(sheet: Sheet, start: int) -> _Header:
    delimiter, last = delimiter_of(sheet.lines[start]), start
    entries: dict[str, tuple[int, list[str]]] = {}
    events: list[tuple[int, list[str]]] = []
    for index in range(start, len(sheet.lines)):
        if not _is_row(sheet.lines[index]):
            continue
        row = cells(sheet.lines[index].rstrip(delimiter + " "), delimiter)
        if (key := row[0].upper()) == "EVENT":
            events.append((index, row[1:]))
        elif key != "MARKER_NAMES" and _marker_columns(row):
            return _Header(entries, events, row, index, delimiter)
        elif is_missing(key) or not _KEYWORD.fullmatch(key):
            break
        else:
            entries[key] = index, row[1:]
        last = index
    return _Header(entries, events, [], last, delimiter)


def _is_row(line: str) -> bool:
    return not is_blank(line) and not line.startswith("# ")


def _marker_columns(names: list[str]) -> list[tuple[str, list[int]]]:
    """Each marker's label and the places of its X, Y and Z. Two markers may share a label."""
    places: dict[str, list[int]] = {}
    for place, name in enumerate(names):
        places.setdefault(name.lower(), []).append(place)
    return [
        (match[1], list(triple))
        for key, own in places.items()
        if (match := _X_COLUMN.fullmatch(names[own[0]]))
        for triple in zip(*(places.get(key[:-1] + axis, ()) for axis in "xyz"), strict=False)
    ]


def _implied_names(sheet: Sheet, header: _Header) -> list[str]:
    """Without column names, only the width of the rows shows whether they start with a frame and a time."""
    labels = header.entries.get("MARKER_NAMES", (0, []))[1]
    width = widest_row(sheet.lines, range(header.line + 1, len(sheet.lines)), header.delimiter)
    lead = width % 3
    stated = parse_number(header.value("NO_OF_MARKERS"), ".") or 0
    if labels and width and (lead == 1 or width - lead > 3 * len(labels) or stated > len(labels)):
        raise InputError(
            f"{sheet.path}, line {header.line + 2}: rows of {width} cells do not fit the {len(labels)} markers that "
            f"the header names. {_EXPORT_AGAIN}"
        )
    return ["Frame", "Time"][:lead] + [f"{label} {axis}" for label in labels for axis in "XYZ"]


def _numbered(sheet: Sheet, rows: range, header: _Header) -> Sheet:
    """The sheet with a frame number before each row. Empty cells alone are a frame in which nothing was seen."""
    lines, delimiter = list(sheet.lines), header.delimiter
    counted = [index for index in rows if _is_row(lines[index])]
    if len(counted) < (parse_number(header.value("NO_OF_FRAMES"), ".") or 0):
        counted = [index for index in rows if _is_row(lines[index]) or lines[index].startswith(delimiter)]
    for frame, index in enumerate(counted, 1):
        lines[index] = f"{frame}{delimiter}{lines[index]}"
    return replace(sheet, lines=lines)


def _clock(sheet: Sheet, header: _Header, frames: Frames, *, is_timed: bool) -> tuple[float, float]:
    if "FREQUENCY" not in header.entries:
        if not is_timed:
            raise InputError(f"{sheet.path}: there is neither a FREQUENCY line nor a Time column. {_EXPORT_AGAIN}")
        return fitted_clock(sheet.path, frames.values[:, 0], "Time", "Frame")
    line = header.entries["FREQUENCY"][0]
    rate_hz = positive_number(sheet.path, line, header.value("FREQUENCY"), "FREQUENCY")
    if not is_timed:
        return rate_hz, (frames.first - 1) / rate_hz
    return rate_hz, start_time_s(frames.values[:, 0], rate_hz, f"{sheet.path}, line {line + 1}", "FREQUENCY")


def _without_nulls(values: Array) -> Array:
    """The user chooses what is written for an unseen marker. A number such as -1 then fills all three cells."""
    return np.where((np.ptp(values, axis=1) == 0)[:, None], np.nan, values)


def _events(sheet: Sheet, header: _Header, first_frame: int, rate_hz: float) -> tuple[LabelledEvent, ...]:
    """Each has a name, a frame and a time. The time is finer, but may count from a trigger and not from frame 1."""
    events = []
    for index, row in header.events:
        name, *texts = [*row, "", "", ""][:3]
        frame, time_s = (parse_number(text, "," if "," in text else ".") for text in texts)
        if frame is None or np.isnan(frame):
            raise InputError(f"{sheet.path}, line {index + 1}: the event's frame is {texts[0][:40]!r}, not a number.")
        if time_s is not None and abs(time_s * rate_hz + 1 - frame) < 1:
            frame = time_s * rate_hz + 1
        events.append(LabelledEvent(name, (frame - first_frame) / rate_hz))
    return tuple(events)


def _unnumbered_findings(header: _Header, frames: int) -> tuple[Finding, ...]:
    findings, advice = [], "Export the trial with the time data."
    if header.events:
        observation = "The rows have no frame numbers, so the file's events cannot be placed and went unused."
        findings.append(Finding(Severity.INFO, "events_unplaced", observation, advice))
    if abs((stated := parse_number(header.value("NO_OF_FRAMES"), ".") or frames) - frames) > 1:
        observation = (
            f"The header counts {stated:.0f} frames, but there are {frames} rows without frame numbers. "
            "Times are wrong if rows were removed or added in the middle."
        )
        findings.append(Finding(Severity.WARNING, "frame_count", observation, advice))
    return tuple(findings)
