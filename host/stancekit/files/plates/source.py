"""Finding a plate's table in a file, and what its header or its values say about its columns."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from stancekit.files.plates.columns import Plates, gives_cop, named_plates
from stancekit.files.plates.names import recognise
from stancekit.files.plates.nexus import Devices, device_names, find_devices
from stancekit.files.plates.roles import ROLES
from stancekit.files.plates.unnamed import Guess, guess_from_values, sampled_values
from stancekit.files.tables.given_columns import Given, given_columns
from stancekit.files.tables.header import any_table, find_table, no_header
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet, read_sheets
from stancekit.model.arrays import Array

EXPECTED = "COPx and COPy, or Fz, Mx and My"


@dataclass(frozen=True, eq=False)
class Source:
    """`sheet` is the one that `table` lies in. Of a Nexus export, it is only the section with the `devices`."""

    sheet: Sheet
    table: Table
    devices: Devices | None

    @cached_property
    def device_names(self) -> list[str]:
        return device_names(self.table) if self.devices else []

    @cached_property
    def plates(self) -> Plates:
        return named_plates(self.table, self.device_names)

    @property
    def names_cop(self) -> bool:
        return gives_cop({key: column for plate in self.plates.values() for key, column in plate.items()})

    @property
    def has_header(self) -> bool:
        return self.table.header_line != self.table.first_line

    @property
    def is_global(self) -> bool:
        """Whether the format gives every plate's COP in the laboratory's axes."""
        return bool(self.devices) or any(each.is_global for plate in self.plates.values() for each in plate.values())

    @cached_property
    def sampled(self) -> Array:
        return sampled_values(self.table)

    @cached_property
    def guess(self) -> Guess:
        return guess_from_values(self.sampled)

    def with_columns(self, text: str) -> tuple["Source", dict[str, Given]]:
        """The table in which `--columns` finds its columns, and those."""
        # Rows of numbers in the title must not be taken for the table.
        table, given = given_columns(_blanked(self.sheet, len(self.table.title)), text, ROLES)
        return _source(self.sheet, replace(table, title=self.sheet.lines[: len(table.title)]), self.devices), given


def find_source(path: Path) -> Source:
    """The first table whose names give a COP, or else the first that has any of a plate's names, or else any."""
    found, plain, first = list[Source](), list[Source](), None
    for whole in read_sheets(path):
        devices, first = find_devices(whole), first or whole
        sheet = devices.sheet if devices else whole
        for search in (_table_of_signals, _table_of_axes, _plain_table):
            if table := search(sheet):
                if (source := _source(sheet, table, devices)).names_cop:
                    return source
                (plain if search is _plain_table else found).append(source)
    if not found + plain:
        raise no_header(first or Sheet(path, [""]), EXPECTED)
    # One word, such as "my" in a title, makes no header.
    return next((each for each in found + plain if sum(map(len, each.plates.values())) > 1), (plain or found)[0])


def _table_of_signals(sheet: Sheet) -> Table | None:
    return find_table(
        sheet, lambda name: (found := recognise(name)) is not None and found.kind not in ("bare", "weight")
    )


def _table_of_axes(sheet: Sheet) -> Table | None:
    return find_table(sheet, lambda name: (found := recognise(name)) is not None and found.kind == "bare")


def _plain_table(sheet: Sheet) -> Table | None:
    """Any rows of numbers. A line above them with one name, or with more names than they have cells, is a title."""
    table = any_table(sheet)
    while table and table.body and table.header_line < table.first_line:
        if 2 <= sum(map(bool, table.names)) <= len(table.cells(table.body[0])) + 1:
            break
        table = any_table(_blanked(sheet, table.header_line))
    return table and replace(table, title=sheet.lines[: len(table.title)])


def _blanked(sheet: Sheet, count: int) -> Sheet:
    """With its first lines empty, so that the others keep their numbers."""
    return replace(sheet, lines=[""] * count + sheet.lines[count:])


def _source(sheet: Sheet, table: Table, devices: Devices | None) -> Source:
    if skipped := devices and devices.skipped_lines:
        table = replace(
            table,
            header_line=table.header_line + skipped,
            first_line=table.first_line + skipped,
            open_line=table.open_line and table.open_line + skipped,
        )
    return Source(sheet, table, devices)
