"""CSV and xlsx tables in which users' text stays text and never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import TypeAlias

import numpy as np

from stancekit.model.arrays import Array

Rows: TypeAlias = Iterable[Sequence[object]]

MAX_CELL_CHARACTERS = 32_767  # Excel's own
# A spreadsheet set to another list separator starts a new cell inside the text, so those places count too.
_FORMULA = re.compile(r"""^(?=[\s"]*[-+=@＝＋－＠]|[\t\r])|(?<=[;\t\r\n])(?=[ "]*(?:[=@＝＠]|[-+].*[(|!]))""")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?", re.ASCII)
_UNWRITABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_table(names: Sequence[str], rows: Rows) -> str:
    """A header and rows as CSV. None and NaN are empty cells, and numbers keep their full precision.

    Text that a spreadsheet would run gets an apostrophe in front. A table with letters outside ASCII starts
    with a byte-order mark, without which Excel garbles them.
    """
    lines = []
    for row in (names, *rows):
        line = io.StringIO()
        csv.writer(line).writerow(_inert(each) if isinstance(each, str) else each for each in map(_plain, row))
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    text = "".join(lines)
    return text if text.isascii() else f"\ufeff{text}"


def number_rows(rows: Array, *, formats: str | Sequence[str] = "%.8f", delimiter: str = ",", missing: str = "") -> str:
    """Rows of numbers alone, with `missing` for NaN."""
    text = io.StringIO()
    np.savetxt(text, rows, fmt=formats, delimiter=delimiter)
    return text.getvalue().replace("nan", missing)


def xlsx_workbook(sheets: Mapping[str, tuple[Sequence[str], Rows]]) -> bytes:
    """A workbook from each sheet's title, column names and rows. Text is stored unchanged, typed as text."""
    from xlsxwriter import Workbook  # slow to import

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "quote_prefix": True})
        guarded = workbook.add_format({"quote_prefix": True})  # it stays text when someone edits the cell
        for title, (names, rows) in sheets.items():
            sheet = workbook.add_worksheet(re.sub(r"[][\\/*?:']", "_", _UNWRITABLE.sub("_", title))[:31])
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(names):
                sheet.set_column(column, column, min(max(len(name) + 3, 12), 40))
            for line, row in enumerate((names, *rows)):
                for column, value in enumerate(map(_plain, row)):
                    if isinstance(value, str):
                        style = heading if not line else guarded if _FORMULA.match(value) else None
                        sheet.write_string(line, column, value[:MAX_CELL_CHARACTERS], style)
                    elif value is not None:
                        (sheet.write_boolean if isinstance(value, bool) else sheet.write_number)(line, column, value)
    return content.getvalue()


def _plain(value: object) -> str | float | None:
    if isinstance(value, float):  # nearly every cell, and much quicker to ask than `Real`
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, str):
        return _UNWRITABLE.sub("\ufffd", value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return _plain(str(value))


def _inert(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)
