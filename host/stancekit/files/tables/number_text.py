"""Numbers written as text, with a decimal point or comma and any grouping of thousands."""

import math
import re

_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_PLAIN = {mark: re.compile(rf"-?[0-9]{{1,30}}[{mark}][0-9]+") for mark in ".,"}
_GROUPED = {  # by decimal mark; a lone "1,234" could be either, so it is not among them
    ".": re.compile(r"[+-]?\d{1,3}(,\d{3})+\.\d*"),
    ",": re.compile(r"[+-]?\d{1,3}(\.\d{3})+,\d*"),
}
_WHOLE = re.compile(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})+")  # a mark that comes twice is not the decimal one
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’\u00a0\u202f]\d{3})+([.,]\d*)?")


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def parse_number(cell: str, decimal: str) -> float | None:
    """A cell's value, NaN if it is marked as missing, or None if it is not a number."""
    if _PLAIN[decimal].fullmatch(cell):
        return float(cell.replace(",", "."))
    text = cell.lower().replace("−", "-")
    if text in _MISSING:
        return math.nan
    other = "," if decimal == "." else "."
    if _GROUPED[decimal].fullmatch(text):
        text = text.replace(other, "")
    elif _WHOLE.fullmatch(text):
        text = re.sub("[.,]", "", text)
    elif _SPACED.fullmatch(text):
        text = re.sub(r"[^-+\d.,]", "", text)
    if other in text or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text) if math.isfinite(float(text)) else None
