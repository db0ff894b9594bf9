"""The Devices section of a Vicon Nexus export: its rate, its devices' names and its frame numbers."""

import re
from dataclasses import dataclass

import numpy as np

from stancekit.files.tables.number_text import parse_number
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.stated_rate import is_rate
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

_TITLE = re.compile(r'(?i)[\s"]*(devices|trajectories|model outputs|joints|segments|events|gait cycle parameters)\W*')


@dataclass(frozen=True, eq=False)
class Devices:
    """`sheet` holds the section alone, and starts after so many `skipped_lines` of the file."""

    sheet: Sheet
    skipped_lines: int
    rate_hz: float | None


def find_devices(sheet: Sheet) -> Devices | None:
    if not any(map(_TITLE.fullmatch, sheet.worded_lines.values())):
        return None
    lines = sheet.lines
    titles = [(at, found[1].lower()) for at, line in enumerate(lines) if (found := _TITLE.fullmatch(line))]
    starts = [at for at, title in titles if title == "devices"]
    if not starts:
        return None
    if len(starts) > 1:
        raise InputError(f"{sheet.path}, line {starts[1] + 1}: a second Devices section. Export one trial a file.")
    end = next((at for at, _ in titles if at > starts[0]), len(lines))
    section = lines[starts[0] : end]
    while not section[-1].strip(",;\t "):
        section.pop()
    stated = next(filter(None, (line.strip(',;|\t "') for line in section[1:4])), "")
    rate_hz = parse_number(stated, "," if "," in stated else ".")
    open_line = sheet.open_line and sheet.open_line - starts[0]
    return Devices(Sheet(sheet.path, section, open_line), starts[0], rate_hz if rate_hz and is_rate(rate_hz) else None)


def device_names(table: Table) -> list[str]:
    """Each column's device. The row above the header names it once for each output, as in `Plate #1 - Force`."""
    above = next((cells for cells in map(table.cells, reversed(table.title)) if any(cells)), [])
    names, name = [], ""
    for cell in [*above, *[""] * len(table.names)][: len(table.names)]:
        name = cell.rpartition(" - ")[0] if cell else name
        names.append(name)
    return names


def frame_columns(table: Table) -> list[int]:
    """Frame and Sub Frame, if the table has both."""
    return [0, 1] if [re.sub(r"[\W_]", "", name.lower()) for name in table.names[:2]] == ["frame", "subframe"] else []


def sample_numbers(table: Table, frames: Array) -> Array:
    """From 0, by the columns Frame and Sub Frame, so that missing rows leave a gap."""
    numbers = frames[:, 0] * (frames[:, 1].max(initial=0) + 1) + frames[:, 1]
    if len(numbers) < 2 or not (np.diff(numbers) > 0).all():
        raise InputError(f"{table.place}: Frame and Sub Frame do not rise from row to row. Export the trial again.")
    return np.asarray(numbers - numbers[0])
