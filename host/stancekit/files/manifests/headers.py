"""The names of a manifest's columns, as people write them."""

import re
from collections.abc import Sequence

from stancekit.files.manifests.cells import squashed
from stancekit.model.errors import InputError
from stancekit.model.kinds import KINDS

# In order of preference: a plate measures the COP, which IMUs only estimate.
EQUILIBRIUM_COLUMNS = ("plate_equilibrium_score", "equilibrium_score")
# Where a table has several spellings of one column, the earlier one wins.
_SPELLINGS = {
    "subject": "subject subjectid participant participantid patient patientid person subj sub id",
    "condition": "condition cond task",
    "surface": "surface",
    "vision": "vision eyes",
    "group": "group cohort population agegroup",
    "session": "session sessionid visit timepoint ses",
    "date": "date testdate visitdate sessiondate",
    "trial": "rep repetition trial trialno trialnumber run repeat",
    "fall": "fall fell",
    "height_m": "heightm height stature",
    "height_cm": "heightcm",
    "mass_kg": "masskg weightkg bodymasskg mass weight bodymass",
    "age_y": "agey ageyears ageyrs ageyr age",
    "sensor": "sensor sensors device",
    "status": "status",
}
_KIND_COLUMNS = {column for kind in KINDS for column in kind.columns()}
_NAMES = (
    {column.replace("_", ""): column for column in _KIND_COLUMNS}
    | {f"{column}{end}": column for kind in KINDS for column in kind.columns("file") for end in ("file", "path")}
    | {"shank": "tibia", "lumbar": "sacrum", "forceplate": "plate"}
    | {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}
)
_IDENTIFIERS = ("subject", "session", "trial")  # a second one of these is no clinical score
_INJURY_LEVEL = re.compile(r"nli|(injury|lesion|sci|neurological)level|(neurological)?levelof(injury|lesion)")
_DATE_WITH_ORDER = re.compile(r"date(?:d+m+y+|m+d+y+|y+m+d+)")


def column_name(header: str) -> str | None:
    """The name under which we know a header, if we do."""
    key = squashed(header)
    return "date" if _DATE_WITH_ORDER.fullmatch(key) else _NAMES.get(key)


def name_columns(headers: Sequence[str], *, where: str) -> dict[str, int]:
    """Each column's place, under our name for it or else its own."""
    places: dict[str, int] = {}
    order = {spelling: rank for rank, spelling in enumerate(" ".join(_SPELLINGS.values()).split())}
    seen = set()
    for place, header in sorted(enumerate(headers), key=lambda each: order.get(squashed(each[1]), -1)):
        if not header:
            continue
        name = column_name(header) or header
        if header.casefold() in seen or (name in places and name not in _SPELLINGS):
            raise InputError(f"{where}: two columns are named {name!r}. Rename or remove one.")
        seen.add(header.casefold())
        if name not in places:
            places[name] = place
        elif name not in _IDENTIFIERS:
            places.setdefault(header, place)
    return dict(sorted(places.items(), key=lambda each: each[1]))


def stated_date_order(headers: Sequence[str]) -> str | None:
    """From a header such as `Date (dd/mm/yyyy)`."""
    keys = [key for key in map(squashed, headers) if _DATE_WITH_ORDER.fullmatch(key)]
    return "".join(dict.fromkeys(keys[0].removeprefix("date"))) if keys else None


def is_own_column(name: str) -> bool:
    """Whether the column describes the trial, and so is neither a measure nor a clinical score."""
    return name in _SPELLINGS or name in _KIND_COLUMNS


def is_injury_level(header: str) -> bool:
    """Whether the column holds spinal levels such as T4, which count as a clinical score."""
    return bool(_INJURY_LEVEL.fullmatch(squashed(header)))
