"""Rows that run over several lines, because a quoted cell holds a line break."""

import re

MAX_LINES_A_ROW = 50
_OPENS = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*$')
_CLOSES = re.compile(r'(?P<inside>(?:[^"]|"")*)" *(?:[,;\t|]|$)')
_NUMBERS = re.compile(r"(?:\d[,;\t|] *[-+]?[\d.]+){2}|\d[,;\t|][-+]?[\d.]+[,;\t|][-+]?\d")


def joined_rows(lines: list[str]) -> list[str]:
    """Each such row on its first line, with empty lines after it so that line numbers stay. Else `lines` itself."""
    joined, done = lines, 0
    for first in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        if first >= done and _OPENS.search(lines[first]) and (last := _last_line(lines, first)):
            joined, done = list(lines) if joined is lines else joined, last + 1
            joined[first:done] = [" ".join(lines[first:done]), *[""] * (last - first)]
    return joined


def _last_line(lines: list[str], first: int) -> int | None:
    """None for a stray quotation mark, such as a ditto, which must not swallow rows of numbers."""
    for index in range(first + 1, min(first + MAX_LINES_A_ROW, len(lines))):
        closing = _CLOSES.match(line := lines[index])
        if _NUMBERS.search(closing["inside"] if closing else line):
            return None
        if closing and line.count('"') % 2:
            return index
    return None
