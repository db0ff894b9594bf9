"""What a column's name says about time, as `Time since start in ms` does."""

import re
from functools import lru_cache

from stancekit.files.tables.units import to_si

_MAX_WORDS = 8  # more is a sentence in a title
_PLAIN = re.compile(
    r"(?:(?:unix|epoch|utc|abs|absolute|rel|relative|elapsed|sample|sensor|device|system|date|mocap)[\s_.\-/]*)?"
    r"(?:time[\s_]?stamp|time|t|ts|epoch|elapsed|seconds_elapsed|zeit|temps|tiempo|tempo|tijd)"
    r"(?:[\s_.\-/]+|(?=[(\[])|$|(?=[mun]s$))(?P<unit>.*)"
)
_UNIT_AS_NAME = re.compile(r"ms|us|millis|micros|nanos|secs?|(?:milli|micro|nano)?seconds")
_TIME_WORD = re.compile(
    r"[a-z]*(?:time|timestamps?|zeit|zeitstempel)|times|timer|stamp|ts|epoch|elapsed|clock|temps|tiempo|tempo|tijd"
    r"|horodatage|czas|tid|aika|время|时间戳?|時間|時刻|시간"
)
# Before the time word, these make it a length of time or one moment, and not when each row was taken.
_OTHER_TIME = re.compile(
    r"(?:delta|d|diff|step|stride|stance|swing|contact|cycle|loop|reaction|response|rise|dwell|exposure|integration"
    r"|start|end|stop|first|last|total|max|min|mean|remaining|life|offset|delay|lag|wait|sleep|processing)(?:time)?"
)
# A name's last noun says what it is, so only these may follow. `time_zone` is a zone.
_QUALIFIER = re.compile(r"in|stamps?|unix|posix|epoch|utc|gmt|iso|local|abs|rel|raw|cal|elapsed|value|text|txt|\d+")
_ORIGIN = re.compile(r"since.*|from|after")
_COUNTER = re.compile(
    r"(?:packet|sample|frame)[\s_.\-]*(?:counter|count|number|index|no|nr|#)?|counter|count|seq|sequence|index"
)


@lru_cache(maxsize=1024)
def time_unit_in(name: str) -> str | None:
    """The unit that a time column's name carries, empty if it has none, or None for any other column."""
    unit = _plain_unit(name)
    if (unit := _worded_unit(name) if unit is None else unit) is None:
        return None
    if to_si("time", unit):
        return unit
    words = re.findall(r"[^\W_]+", unit)
    if ":" not in unit and "/" not in unit and (stated := _units(words)):  # as in (ms since boot)
        return stated[0]
    return "" if all(map(_QUALIFIER.fullmatch, words)) else unit


def is_plain_time(name: str) -> bool:
    """Whether the name is little more than the word for time, and so goes before one such as `gps_time`."""
    return _plain_unit(name) is not None


def is_counter(name: str) -> bool:
    return _COUNTER.fullmatch(name.lower()) is not None


def _plain_unit(name: str) -> str | None:
    name = name.lower()
    if _UNIT_AS_NAME.fullmatch(name):
        return name
    match = _PLAIN.fullmatch(name)
    # "time_zone" is another column, but "time (min)" is this one.
    return match["unit"] if match and (match["unit"][:1] in "([" or to_si("time", match["unit"])) else None


def _worded_unit(name: str) -> str | None:
    stem, bracket = re.split(r"(?=[(\[])|$", name, maxsplit=1)
    if re.search(r"[,;:=|\t]", stem):  # a title, or a header that was split at the wrong mark
        return None
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem).lower())
    found = (
        at
        for at, word in enumerate(words)
        if _TIME_WORD.fullmatch(word) or (_UNIT_AS_NAME.fullmatch(word) and _ORIGIN.fullmatch("".join(words[at + 1 :])))
    )
    if len(words) > _MAX_WORDS or (at := next(found, None)) is None:
        return None
    if any(map(_OTHER_TIME.fullmatch, words[: at + 1])):
        return None
    for word in words[at + 1 :]:
        if _ORIGIN.fullmatch(word):
            break
        if not (_QUALIFIER.fullmatch(word) or _TIME_WORD.fullmatch(word) or to_si("time", word)):
            return None
    if {"last", "previous", "prev"} & set(words):
        return None
    # A lone letter in front is a label, as in s_time.
    stated = _units([word for place, word in enumerate(words) if place >= at or _UNIT_AS_NAME.fullmatch(word)])
    return stated[-1] if stated and not to_si("time", bracket) else bracket.lower()


def _units(words: list[str]) -> list[str]:
    return [word for word in words if to_si("time", word)]
