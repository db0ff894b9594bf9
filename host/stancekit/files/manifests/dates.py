"""A column of dates in any common spelling. The order of day and month is read from the column, never guessed."""

import re
import unicodedata
from collections.abc import Mapping
from datetime import date, timedelta

from stancekit.model.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
_YEARS = range(1950, 2100)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_MONTHS = (  # how the names begin in English, German, French, Spanish, Italian, Portuguese and Dutch
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mag|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_TIME = re.compile(
    r"(?:(?<=\d)t|[\s,]+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt|[+-]\d\d:?\d\d)?"
)


def readings(text: str) -> dict[str, date]:
    """What a cell means under each order that it allows. Empty if it is no date."""
    text = _TIME.sub(" ", unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "replace").decode()).strip()
    if serial := re.fullmatch(r"([2-6]\d{4})(?:[.,]\d+)?", text):
        return dict.fromkeys(ORDERS, _SPREADSHEET_EPOCH + timedelta(int(serial[1])))
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:t\d{4,6}z?)?", text)
    numbers = list(compact.groups()) if compact else re.findall(r"\d+", text)
    words = re.findall(r"[a-z]{3,}", text.replace("?", ""))
    months = [number for word in words for number, start in enumerate(_MONTHS, 1) if re.match(start, word)]
    if months and len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        found = _date(year, str(months[-1]), day)  # the last, since "mardi" and "martes" are weekdays
        return dict.fromkeys(ORDERS, found) if found else {}
    if months or len(numbers) != 3:
        return {}
    first, second, third = numbers
    if len(first) == 4:
        found = _date(first, second, third)
        return dict.fromkeys(ORDERS, found) if found else {}
    options = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
    if len(third) <= 2:
        options["ymd"] = _date(first, second, third)
    return {order: found for order, found in options.items() if found}


def parse_dates(cells: Mapping[int, str], *, where: str, order: str | None = None) -> dict[int, date]:
    """The dates of the cells, which are keyed by line. `where` names the file for errors."""
    if order is not None and order not in ORDERS:
        raise InputError(f"--date-order is {order!r}. Give dmy, mdy or ymd.")
    options = {line: readings(text) for line, text in cells.items()}
    # Only with hyphens is a two-digit year commonly written first.
    possible = (
        [order] if order else [each for each in ORDERS if each != "ymd" or all("-" in text for text in cells.values())]
    )
    for line, each in options.items():
        place = f"{where}, line {line}: {cells[line][:40]!r}"
        if not each:
            raise InputError(f"{place} is not a date. Write it as 2024-03-25.")
        if not (possible := [candidate for candidate in possible if candidate in each]):
            against = f"the order {order}" if order else "the order of day and month in the lines above"
            raise InputError(f"{place} does not fit {against}. Write every date as 2024-03-25.")
    for line, each in options.items():
        if len(meanings := sorted({each[candidate] for candidate in possible})) > 1:
            raise InputError(
                f"{where}, line {line}: the date {cells[line]!r} is ambiguous: it could be "
                f"{' or '.join(f'{day.day} {day:%B %Y}' for day in meanings)}. Write dates as 2024-03-25, "
                f"or give --date-order {' or '.join(possible)}."
            )
    return {line: each[possible[0]] for line, each in options.items()}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    full_year = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except ValueError:
        return None
