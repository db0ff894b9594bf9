"""Which columns of a table hold a force plate's signals."""

import re
from dataclasses import dataclass
from functools import lru_cache

from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import to_si
from stancekit.model.errors import InputError

QUANTITIES = {"cop": "length", "f": "force", "m": "moment"}
_WORDS = {
    "cop": "cop|cofp|cent(?:er|re)[ _]of[ _]pressure|c|a",  # C is Motive's and Vicon's, A is Kistler's
    "f": "grf|force|f",
    "m": "moment|torque|m",
}
_GAP = r"[\s_.:\-]*"
_NAME = re.compile(
    rf"(?:(?:fp|plate)?{_GAP}(?P<before>\d\d?){_GAP})?(?:net{_GAP})?"
    rf"(?:{'|'.join(f'(?P<{key}>{words})' for key, words in _WORDS.items())})"
    rf"{_GAP}(?:net|(?P<inside>\d\d?))?{_GAP}(?P<axis>[xyz]|ap|ml)(?:{_GAP}(?P<after>\d\d?))?"
    r"(?:[\s_]+|(?=[(\[])|$)(?P<unit>.*)"
)


@dataclass(frozen=True)
class Column:
    """`key` is such as `cop_x`, `f_z` or `m_y`. `plate` is the number in its name, if any."""

    key: str
    unit: str
    plate: str
    index: int = 0

    @property
    def quantity(self) -> str:
        return QUANTITIES[self.key.partition("_")[0]]


@lru_cache(maxsize=1024)
def recognise(name: str) -> Column | None:
    name = re.sub(r"^(ap|ml|[xy])[\s_.\-]*(cop)", r"\2_\1", name.lower())
    name = re.sub(r"^vertical[\s_]force", "fz", name)
    if not (match := _NAME.fullmatch(name)):
        return None
    key = next(key for key in _WORDS if match[key])
    column = Column(f"{key}_{match['axis']}", match["unit"], match["before"] or match["inside"] or match["after"] or "")
    return column if column.unit[:1] in "([" or to_si(column.quantity, column.unit) else None


def plate_columns(table: Table, plate_number: int | None) -> dict[str, Column]:
    """One plate's columns by key. A name that comes again starts the next plate."""
    plates: dict[tuple[str, int], dict[str, Column]] = {}
    is_kistler = any("bioware" in line.lower() for line in table.title)
    for index, name in enumerate(table.names):
        if (found := recognise(name)) is None:
            continue
        column = Column(found.key, found.unit or table.units[index], found.plate, index)
        if re.match("a[^p]", name.lower()) and not (is_kistler or to_si("length", column.unit)):
            continue  # "ax" is more often an acceleration
        repeat = sum(label == column.plate and column.key in columns for (label, _), columns in plates.items())
        plates.setdefault((column.plate, repeat), {})[column.key] = column
    ordered = list(plates.values())
    if plate_number is None and len(ordered) > 1:
        if ("", 0) in plates and ("", 1) not in plates and {"cop_x", "cop_y"} <= set(plates["", 0]):
            return plates["", 0]  # the numbered plates combined
        raise InputError(
            f"{table.place}: there are columns for {len(ordered)} plates, each with its own origin. Pick one with "
            "--plate-number, or export their combined COP, or a C3D file."
        )
    if plate_number is None:
        return ordered[0] if ordered else {}
    if (str(plate_number), 0) in plates:
        return plates[str(plate_number), 0]
    if not 1 <= plate_number <= len(ordered):
        raise InputError(f"{table.place}: --plate-number is {plate_number}, but the file has {len(ordered)}.")
    return ordered[plate_number - 1]
