"""Telling the marker formats apart, by their content."""

import re
from os import PathLike
from pathlib import Path

from stancekit.files.c3d import is_c3d
from stancekit.files.markers.c3d import read_c3d
from stancekit.files.markers.dflow import read_dflow
from stancekit.files.markers.qualisys import read_qualisys
from stancekit.files.markers.trc import read_trc
from stancekit.files.markers.vicon import read_vicon
from stancekit.files.tables.sources import MAX_TITLE_LINES, Sheet, read_sheets
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording

_TEXT_FORMATS = (
    (re.compile(r"\W*DataRate\b", re.IGNORECASE), read_trc),
    (re.compile(r".*\.PosX\b", re.IGNORECASE), read_dflow),
    (re.compile(r"\W*(Events|Devices|Joints|Model Outputs|Segments|Trajectories)\W*$", re.IGNORECASE), read_vicon),
    (re.compile(r"\W*(NO_OF_FRAMES|NO_OF_MARKERS|MARKER_NAMES)\b", re.IGNORECASE), read_qualisys),
    # Column names alone. A pelvis and two feet take seven markers, which is more triples than a sensor or plate has.
    (re.compile(r'\W*Frame\W+Time(?:"?[\t;,][^\t;,]+ [XYZ]){21}', re.IGNORECASE), read_qualisys),
)


def read_markers(path: str | PathLike[str]) -> MarkerRecording:
    """Read a C3D or TRC file, or a Vicon, Qualisys or D-Flow text export. Raises `InputError` if it cannot be used."""
    path = Path(path)
    if is_c3d(path):
        return read_c3d(path)
    sheet = next(read_sheets(path), Sheet(path, [""]))
    for index, line in enumerate(sheet.lines[:MAX_TITLE_LINES]):
        for pattern, reader in _TEXT_FORMATS:
            if pattern.match(line):
                return reader(sheet, index)
    raise InputError(
        f"{path}: this is not a C3D or TRC file, a Vicon export (with a Trajectories section), a Qualisys TSV "
        f"export (with its header) or a D-Flow export (with columns such as LHEE.PosX). "
        f"Line 1 is {sheet.lines[0][:80]!r}."
    )
