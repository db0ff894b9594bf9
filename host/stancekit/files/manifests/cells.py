"""Numbers, answers and names in a manifest's cells."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from stancekit.files.tables.number_text import parse_number

_YES = {"1", "1.0", "1,0", "y", "yes", "true", "t", "x", "fall", "fell", "ja", "oui", "si", "sí", "wahr", "vrai", "✓"}
_NO = {"0", "0.0", "0,0", "n", "no", "false", "no fall", "nein", "non", "falsch", "faux"}
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def is_blank(cell: str) -> bool:
    """Empty, or marked as missing. `none` is an answer, as in an aid column."""
    return cell.casefold() in {"", "nan", "na", "n/a", "#n/a", "null", "-", "–", "—", "."}


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the cells that can be read in one way only, or None if they show both or neither."""
    marks = {
        "," if cell.rfind(",") > cell.rfind(".") else "."
        for cell in cells
        if re.fullmatch(r"[+-]?[\d.,]*[.,]\d+", cell)
        and not _EITHER_MARK.fullmatch(cell)
        and (parse_number(cell, ".") is not None or parse_number(cell, ",") is not None)
    }
    return marks.pop() if len(marks) == 1 else None


def number_in(cell: str, mark: str | None) -> float | None:
    """NaN for a blank, None for text. The table's own mark settles whether 1,234 is above a thousand."""
    if is_blank(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell) if re.search("[０-９]", cell) else cell
    text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", text.removesuffix("%").strip())  # accountants' minus
    if mark and _EITHER_MARK.fullmatch(text) and mark not in text:
        text = re.sub("[.,]", "", text)
    point = parse_number(text, ".")
    return parse_number(text, ",") if point is None else point


def yes_or_no(cell: str) -> bool | None:
    text = cell.casefold()
    return True if text in _YES else False if text in _NO or is_blank(cell) else None


def commonest_spellings(names: Iterable[str]) -> dict[str, str]:
    """Maps names that differ only in letter case to the commonest of them."""
    counts, chosen = Counter(names), dict[str, str]()
    return {name: chosen.setdefault(name.casefold(), name) for name, _ in counts.most_common()}


def natural_key(text: str) -> list[str]:
    """Sorts P2 before P10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.casefold())]


def squashed(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", name.casefold())
