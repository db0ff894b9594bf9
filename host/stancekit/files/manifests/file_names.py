"""What a recording's path says about its trial: the subject, group, session, date, condition and repeat."""

import re

from stancekit.files.manifests.conditions import condition_code
from stancekit.files.manifests.dates import readings

MAX_CONDITION_WORDS = 7
_DATE = re.compile(r"(?<!\d)(?:19|20)\d\d([-_.]?)\d\d\1\d\d(?!\d)")
_DAY_FIRST_DATE = re.compile(r"(?<![^\W_])\d\d?([-.])\d\d?\1(?:19|20)\d\d(?!\d)")
_SURFACE = re.compile(r"(no)?foam|firm|hard|rigid|soft|airex", re.IGNORECASE)
_FIELDS = {
    "session": r"(?:ses|session|visit) ?(\d+|(?<= )[^ /]+)|(v\d+|pre|post|baseline|follow ?up|retest|week ?\d+)",
    "trial": r"(?:trial|run|rep|t|r) ?0*(\d+)",
    "subject": r"sub ([^ /]+)|((?:subject|subj|sub|participant|patient|id|p|s) ?\d+)",
}
# A first folder is the person's, unless it has a group's name or an ID such as C01 follows it.
_GROUP_WORDS = r"controls?|healthy|normals?|references?|patients?|cases?|young|old(?:er)?|elderly|stroke"
_GROUP_FOLDER = re.compile(rf"\s*((?i:{_GROUP_WORDS})(?= /[\s/]*\w)|[^\W\d]+(?= /\s*[A-Z]{{1,2}}\d\d+\b)) /")
TARGET_WALKING = "target walking"
_WALK = r"(?:walk(?:ing)?|gait)"
_WAYS_TO_WALK = {
    "normal walking": r"nw|normal|preferred|comfortable|usual|self ?selected",
    TARGET_WALKING: r"tw|targets?|targeted",
    "fast walking": r"fast",
    "slow walking": r"slow",
    "dual-task walking": r"dual ?task",
}


def read_name(name: str, *, is_walk: bool) -> tuple[dict[str, str], str]:
    """The cells that a path without its extension fills, by column, and the words that were not understood."""
    date, name = _take_date(name)
    text = " ".join(re.findall(r"[^\W_]+|/", name))
    condition, text = _take_walking_condition(text) if is_walk else _take_standing_condition(text)
    fields = {column: cell for column, cell in (("date", date), ("condition", condition)) if cell}
    for field, pattern in _FIELDS.items():
        if match := re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text, re.IGNORECASE):
            fields[field] = match[match.lastindex or 0].replace(" ", "")
            before, text = text[: match.start()], text.replace(match[0], "", 1)
            if field == "subject" and (folders := re.findall(r"([^/]*\w[^/]*)/", before)):
                fields["group"] = folders[-1].strip()
    if "subject" not in fields and (grouped := _GROUP_FOLDER.match(text)):
        fields["group"], text = grouped[1], text[grouped.end() :]
    left = text.replace("/", " ").split()
    if "subject" not in fields and left and len(fields) + len(left) > 1:
        fields["subject"] = left.pop(0)
        numbered = left and left[0].isdecimal() and re.search(rf"{fields['subject']}[-_ ]{left[0]}(?!\d)", name)
        if numbered and fields["subject"].isalpha():  # HC_01 is a person, and not trial 1 of HC
            fields["subject"] = numbered[0]
            del left[0]
    if "trial" not in fields and left and left[-1].isdecimal():
        fields["trial"] = str(int(left[-1]))
    return fields, " ".join(word.casefold() for word in left if not word.isdecimal())


def _take_date(name: str) -> tuple[str, str]:
    """Each `_take` function returns the cell, or an empty one, and the rest of the name."""
    if (day := _DATE.search(name)) and (meanings := readings(day[0])):
        return meanings["ymd"].isoformat(), name.replace(day[0], "_")
    if (day := _DAY_FIRST_DATE.search(name)) and readings(day[0]):  # the study settles day and month
        return day[0], name.replace(day[0], "_")
    return "", name


def _take_walking_condition(text: str) -> tuple[str, str]:
    """The last that is named, since a folder called `normal` may hold a group. A number after it is the repeat."""
    found = [
        (match, condition)
        for condition, words in _WAYS_TO_WALK.items()
        for match in re.finditer(rf"(?<!\S){_WALK}?(?:{words})(?: ?(?:{_WALK}|speed))?(\d*)(?!\S)", text, re.I)
    ]
    if found:
        match, condition = max(found, key=lambda each: each[0].start())
        text = text[: match.start()] + match[1] + text[match.end() :]
    else:
        condition, text = _take_standing_condition(text)
    text, walks = re.subn(rf"(?<!\S){_WALK}(\d*)(?!\S)", r"\1", text, flags=re.I)
    return condition or ("walking" if walks else ""), text


def _take_standing_condition(text: str) -> tuple[str, str]:
    words = text.split()
    if not (span := _condition_span(words)):
        return "", text
    named = "".join(words[span])
    del words[span]
    return _with_surface(named, words), " ".join(words)


def _with_surface(named: str, words: list[str]) -> str:
    """The condition, whose surface may stand apart from it, as in a folder. That is taken out of `words`."""
    for length in (2, 1):
        for start in range(len(words) - length + 1):
            surface = "".join(words[start : start + length])
            if _SURFACE.fullmatch(surface) and (code := condition_code(f"{surface} {named}")):
                del words[start : start + length]
                return code
    return str(condition_code(named))


def _condition_span(words: list[str]) -> slice | None:
    """The longest run of words that names a condition. Alone, `of` and `or` are English."""
    for length in range(min(MAX_CONDITION_WORDS, len(words)), 0, -1):
        for start in range(len(words) - length + 1):
            run = "".join(words[start : start + length])
            if run not in ("of", "or") and "/" not in (run[0], run[-1]) and condition_code(run):
                return slice(start, start + length)
    return None
