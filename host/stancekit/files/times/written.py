"""Times written as text, such as `14:03:07.250` or `2024-05-01T14:03:07.250+02:00`."""

import re
from datetime import date
from functools import lru_cache

DAY_S = 86_400.0
_CLOCK = re.compile(
    r"""
    (?:(?:(?P<date>\d{4}[-/.]\d\d?[-/.]\d\d?) | \w{1,9}[-/.\ ]\w{1,9}(?:[-/.]|,?\ )\d{2,4}) [t_,\s]+)?
    (?:(?P<hour>\d{1,3}):)? (?P<minute>\d\d?):(?P<second>\d\d?) (?:[.,](?P<fraction>\d{1,12}) | :(?P<milli>\d{1,3}))?
    \s*(?P<half>[ap]m)? \s*(?:z|utc|gmt)? (?:(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?
    """,
    re.ASCII | re.IGNORECASE | re.VERBOSE,
)


def clock_seconds(text: str) -> float | None:
    """Unix time if the date starts with its year, else seconds from midnight. None for any other text.

    A date such as 01/02/2024 can be read two ways, so only the time of day is taken from it.
    """
    if not (match := _CLOCK.fullmatch(text)):
        return _midnight_s(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text, re.ASCII) else None
    hour, minute, second = int(match["hour"] or 0), int(match["minute"]), int(match["second"])
    if not (match["hour"] or match["fraction"] or match["milli"]) and (match.start("minute") or match["half"]):
        hour, minute, second = minute, second, 0  # after a date, 14:03 is what a spreadsheet leaves of 14:03:07
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    seconds = 3600.0 * hour + 60 * minute + second
    if match["date"]:
        if (midnight_s := _midnight_s(match["date"])) is None:
            return None
        seconds += midnight_s
    if match["sign"]:
        seconds -= int(match["sign"] + "1") * (3600 * int(match["zone_hour"]) + 60 * int(match["zone_minute"] or 0))
    return seconds + (float(f"0.{match['fraction'] or 0}") + int(match["milli"] or 0) / 1000)


@lru_cache(maxsize=16)
def _midnight_s(text: str) -> float | None:
    try:
        return (date(*map(int, re.split(r"\D", text))) - date(1970, 1, 1)).days * DAY_S
    except ValueError:
        return None
