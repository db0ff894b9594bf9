"""Finding a table's header among its title lines, and with it the delimiter and the units row."""

import re
import unicodedata
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from stancekit.files.tables.number_text import is_missing
from stancekit.files.tables.numbers import Table, any_number, split_cells
from stancekit.files.tables.sources import MAX_TITLE_LINES, Sheet, read_sheets
from stancekit.files.tables.units import is_unit
from stancekit.model.errors import InputError

IsKnown: TypeAlias = Callable[[str], bool]

MAX_NAME_CHARACTERS = 200
_DELIMITERS = ("\t", ",", ";", "|", " ")
_COMMENT = ("#", "%", "//")
_ROWS_ALIKE = 3  # so many rows of numbers in a row start a table, where a title may hold one
_LINES_BELOW = 9  # searched for the first row that is not empty


def read_table(path: Path, *, is_known: IsKnown, expected: str) -> Table:
    """The table of a text file, or the first one in a workbook, by `read_header`."""
    return _table_under(*read_header(path, is_known=is_known, expected=expected))


def read_header(path: Path, *, is_known: IsKnown, expected: str) -> tuple[Sheet, int, str]:
    """The first sheet in which `find_header` finds one, with the header's index and the delimiter.

    `expected` describes the wanted columns for the error when there are none.
    """
    first = None
    for sheet in read_sheets(path):
        if header := find_header(sheet, is_known):
            return sheet, *header
        first = first or sheet
    raise no_header(first or Sheet(path, [""]), expected)


def no_header(sheet: Sheet, expected: str) -> InputError:
    return InputError(
        f"{sheet.path}: no header with {expected} in its first {MAX_TITLE_LINES} lines. "
        f"Line 1 is {sheet.lines[0][:80]!r}."
    )


def find_header(sheet: Sheet, is_known: IsKnown) -> tuple[int, str] | None:
    """The index of the line, and the delimiter, that give the most names that `is_known` accepts."""
    best_count, best = 0, None
    for index, text in sheet.worded_lines.items():
        for delimiter in _possible_delimiters(text, sheet.lines[index + 1 : index + _LINES_BELOW]):
            names = split_header(text, delimiter)
            count = len({name for name in names if len(name) < MAX_NAME_CHARACTERS and is_known(name)})
            if count > best_count:
                best_count, best = count, (index, delimiter)
    return best


def find_table(sheet: Sheet, is_known: IsKnown) -> Table | None:
    """The table under the header that `find_header` picks, if there is one."""
    header = find_header(sheet, is_known)
    return None if header is None else _table_under(sheet, *header)


def any_table(sheet: Sheet) -> Table | None:
    """The first rows of numbers, whatever their columns are called. Without a header, that is `#1` and so on."""
    lines = sheet.lines
    for first, line in enumerate(lines[: MAX_TITLE_LINES + 1]):
        # Commas and spaces also stand inside cells.
        delimiter = next((each for each in "\t;|" if _number_surplus(line, each) > 0), None) or max(
            ", ", key=lambda each: _number_surplus(line, each)
        )
        rows = [each for each in lines[first : first + 2 * _ROWS_ALIKE] if each.strip()][:_ROWS_ALIKE]
        widths = {len(split_cells(each, delimiter)) for each in rows}
        if line.strip() and len(widths) == 1 and all(_number_surplus(each, delimiter) > 0 for each in rows):
            break
    else:
        return None
    cells = split_cells(line, delimiter)
    width = max(at for at, cell in enumerate(cells, 1) if cell)
    above = [at for at in range(max(first - _LINES_BELOW, 0), first) if lines[at].strip(f"{delimiter} ")][-2:]
    for header in above:  # the upper one first, in case the lower one holds the units
        table = _table_under(sheet, header, delimiter) if header in sheet.worded_lines else None
        if table and header != above[-1] and not any(map(is_unit, table.units)):
            continue
        if (
            table
            and max(width - 1, 2) <= sum(map(bool, table.names)) <= len(cells) + 1
            and table.first_line > above[-1] + 1
        ):
            return table
    names = [f"#{number}" for number in range(1, len(cells) + 1)][:width] + [""] * (len(cells) - width)
    return Table(
        sheet.path,
        names,
        [""] * len(names),
        first + 1,
        delimiter,
        lines[first:],
        first + 1,
        lines[:first],
        open_line=sheet.open_line,
    )


def split_header(text: str, delimiter: str) -> list[str]:
    """Names with wide letters and no-break spaces made plain, and without a comment's `#` or `# Columns:`."""
    text = re.sub(r"(?i)^[#%/]+ *(columns?|fields|format|header) *[:=]", "", text)
    return [unicodedata.normalize("NFKC", name) for name in split_cells(text.lstrip("#%/ "), delimiter)]


def _possible_delimiters(text: str, below: list[str]) -> list[str]:
    """Names hold spaces, so those part the cells only where nothing else parts both this line and the rows."""
    found = [each for each in _DELIMITERS if each in text]
    is_parted = any(text.count(each) > 1 and each in line for each in found if each != " " for line in below)
    return [each for each in found if each != " " or not is_parted] or [","]


def _number_surplus(line: str, delimiter: str) -> int:
    """By how many a line's numbers and times outnumber its other cells. None of a single cell counts."""
    cells = list(filter(None, split_cells(line, delimiter)))
    numbers = sum(any_number(cell) is not None for cell in cells)
    return 2 * numbers - len(cells) if numbers > 1 else 0


def _table_under(sheet: Sheet, header: int, delimiter: str) -> Table:
    lines, names = sheet.lines, split_header(sheet.lines[header], delimiter)
    if lines[header].startswith(_COMMENT):  # it need not part its names as the rows part their cells
        row = next((line for line in lines[header : header + _LINES_BELOW] if not line.startswith(_COMMENT)), "")
        delimiter = next(
            (each for each in (delimiter, *_DELIMITERS) if len(split_cells(row, each)) == len(names)), delimiter
        )
    first, below = _next_row(lines, header + 1, delimiter)
    if len(below) == len(names) + 1 and below[-1] and re.match(r'"\d+".[^"]', lines[first]):
        names = ["", *names]  # R's write.table gives its row numbers no name
    units = [""] * len(names)
    if _are_units(below) and not lines[first].startswith(("# ", "//")):
        units = ["" if is_missing(cell) else cell for cell in below + units][: len(names)]
        first += 1
    body = lines[first:]
    if delimiter == " " and body and len(body[0].split()) < len(names) == len(body[0].split(" ")):
        body, delimiter = [line.replace(" ", "\t") for line in body], "\t"  # single spaces, with empty cells
    return Table(
        sheet.path, names, units, header + 1, delimiter, body, first + 1, lines[:header], open_line=sheet.open_line
    )


def _next_row(lines: list[str], start: int, delimiter: str) -> tuple[int, list[str]]:
    for index, text in enumerate(lines[start : start + _LINES_BELOW], start):
        if any(cells := split_cells(text, delimiter)):
            return index, cells
    return start, []


def _are_units(cells: list[str]) -> bool:
    return not all(map(is_missing, cells)) and not any(re.match(r"[-+−.,]*\d", cell) for cell in cells)
