"""What the words of a column's name say about a force plate's signal."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from stancekit.files.tables.units import to_si

# A "weight" is the vertical force as a scale shows it, and a "corner" that on one of a balance board's four legs.
QUANTITIES = {"cop": "length", "bare": "length", "f": "force", "weight": "force", "corner": "force", "m": "moment"}
CORNERS = ("corner_tl", "corner_tr", "corner_bl", "corner_br")
_VOCABULARY = {
    "quantity": {
        "cop": "cop cofp cp cdp c",  # C is Motive's and Vicon's
        "a": "a",  # Kistler's point of application
        "p": "p",  # OpenSim's point, beside the word force
        "f": "grf force forces for kraft fuerza f",
        "m": "moment moments mom torque grm m",
        "weight": "weight mass load poids peso gewicht",
    },
    "axis": {"x": "x", "y": "y", "z": "z vertical vert", "ap": "ap", "ml": "ml"},
    "side": {"l": "l left", "r": "r right"},
    "end": {"t": "top front", "b": "bottom back rear"},
    "corner": {"tl": "tl", "tr": "tr", "bl": "bl", "br": "br"},
    "whole": {"net": "net all total sum combined both global overall"},
    "version": {"raw": "raw", "filtered": "filtered filt smoothed"},
    "filler": {
        "ground": "ground",
        "": "v fp plate platform board wii wbb amti bertec kistler reaction foot position pos displacement "
        "coordinate coord axis sensor data signal value body",
    },
}
_MEANINGS = {
    word: (kind, meaning)
    for kind, meanings in _VOCABULARY.items()
    for meaning, words in meanings.items()
    for word in words.split()
}
_PHRASES = {
    r"cent(er|re|ro)[\W_]*(of|des?|di)?[\W_]*press?(ures?|ions?|ión|ione)|pressure[\W_]*cent(er|re)": " cop ",
    r"force[\W_]*plat(e|form)": " plate ",
    r"anter(o|ior)[\W_]*posterior": " ap ",
    r"medi(o|al)[\W_]*lateral": " ml ",
    r"[(\[]\s*a[/-]?p\s*[)\]]": " ap ",
    r"[(\[]\s*m[/-]?l\s*[)\]]": " ml ",
}
OTHER_POINT = re.compile(r"(?<![a-z])(co[mg]|c[mg])[\W_]*[xyz]|of[\W_]*(mass|gravity)")
_PLATE_LETTER = re.compile(r"(?<![^\W_])[ab](?![^\W_])")
_FRONT_OR_REAR = re.compile(r"(?<![^\W_])([fr])([lr])(?![^\W_])")
_MAX_WORD_LETTERS = 40


@dataclass(frozen=True)
class Column:
    """`key` is such as `cop_x`, `f_z`, `m_y`, `weight` or `corner_tl`, or `bare_x` for an axis and nothing else.

    `plate` is what tells its plate from others: a number, a side or nothing. A `weak` name also fits other signals.
    `is_global` marks OpenSim's names, whose points all lie in the laboratory's axes. `is_given` marks a user's unit.
    `is_total` marks a name with a word such as "net".
    """

    key: str
    unit: str = ""
    plate: str = ""
    index: int = 0
    is_weak: bool = False
    is_global: bool = False
    is_given: bool = False
    is_total: bool = False

    @property
    def kind(self) -> str:
        return self.key.partition("_")[0]

    @property
    def quantity(self) -> str:
        return QUANTITIES[self.kind]


@lru_cache(maxsize=1024)
def recognise(name: str) -> Column | None:
    """Every word must be known, so that `cop_x_velocity` is not taken for a position."""
    name = name.lower()
    for phrase, word in _PHRASES.items():
        name = re.sub(phrase, word, name)
    if bracket := re.search(r"[(\[][^(\[]*[)\]]", name):
        outside = _meaning(name.replace(bracket[0], " "))
        if outside and to_si(outside.quantity, bracket[0]):
            return replace(outside, unit=bracket[0])
        if outside and outside.kind in ("cop", "f", "m") and not re.search("left|right|total|raw|filt", bracket[0]):
            return replace(outside, unit=bracket[0])  # an unknown unit, which is refused if the column is needed
    for gap in re.finditer(r"[\s_.,/]+(?:in[\s_]+)?", name):
        if (found := _meaning(name[: gap.start()])) and to_si(found.quantity, unit := name[gap.end() :]):
            return replace(found, unit=unit)
        if found and found.kind in ("f", "m") and name[gap.end() :] == "v":
            return replace(found, unit="V")
    return _meaning(name)


def resembles(name: str) -> Column | None:
    """What a name would mean without its unknown words. That is only good enough to suggest."""
    if OTHER_POINT.search(name.lower()):
        return None
    words = re.findall(r"[^\W\d_]+|\d+", name.lower())
    known = [word for word in words if _split(word) or any(to_si(each, word) for each in QUANTITIES.values())]
    if found := recognise(name) or recognise(" ".join(known)):
        return found
    found = recognise(" ".join(filter(_split, words)))  # half of a moment's unit may be known, as in oz-in
    return found if found and found.kind == "m" else None


def _meaning(name: str) -> Column | None:
    """A lone A or B may label a plate, and FL or RR a corner, where the letters make no other sense."""
    if found := _plain_meaning(name):
        return found
    if letter := _PLATE_LETTER.search(name):
        found = _plain_meaning(_PLATE_LETTER.sub(" ", name, count=1))
        if found and found.kind in ("cop", "f", "m") and not found.is_weak:
            return replace(found, plate=f"{letter[0]} {found.plate}".strip())
    found = _plain_meaning(_FRONT_OR_REAR.sub(lambda each: ("t" if each[1] == "f" else "b") + each[2], name))
    return found if found and found.kind == "corner" else None


def _plain_meaning(name: str) -> Column | None:
    if re.search(r"[%/|²^]", name):
        return None
    said: dict[str, set[str]] = {kind: set() for kind in _VOCABULARY}
    numbers = re.findall(r"\d+", name)
    for letters in re.findall(r"[^\W\d_]+", name):
        if not (words := _split(letters)):
            return None
        for kind, meaning in map(_MEANINGS.__getitem__, words):
            said[kind].add(meaning)
    if len(numbers) > 1 or any(len(each) > 2 for each in numbers) or not (key := _key(said)):
        return None
    sides = () if key in CORNERS else sorted(said["side"])
    plate = " ".join([*(each.lstrip("0") or "0" for each in numbers), *sides, *sorted(said["version"])])
    is_global = "ground" in said["filler"] and "p" in said["quantity"]
    return Column(
        key, plate=plate, is_weak=said["quantity"] == {"a"}, is_global=is_global, is_total=bool(said["whole"])
    )


def _key(said: dict[str, set[str]]) -> str | None:
    quantities, axes = said["quantity"], said["axis"]
    if said["corner"] or said["end"]:
        corners = said["corner"] | {end + side for end in said["end"] for side in said["side"]}
        return f"corner_{min(corners)}" if len(corners) == 1 and not axes and quantities <= {"f", "weight"} else None
    if not axes:
        return (
            "weight" if "weight" in quantities <= {"weight", "f"} or (quantities == {"f"} and said["whole"]) else None
        )
    kinds = {"": "bare", "a": "cop", "cop": "cop", "cop f": "cop", "f p": "cop", "f": "f", "m": "m", "f m": "m"}
    kind = kinds.get(" ".join(sorted(quantities)))
    if kind in ("cop", "bare") and len(axes) == 2:
        axes = axes & {"ap", "ml"}  # as in COPx_ML
    return f"{kind}_{min(axes)}" if kind and len(axes) == 1 else None


@lru_cache(maxsize=4096)
def _split(letters: str) -> tuple[str, ...]:
    """The fewest known words that run together into these letters, or none. Two may be single letters, as in `fx`."""
    if letters in _MEANINGS or len(letters) > _MAX_WORD_LETTERS:
        return (letters,) if letters in _MEANINGS else ()
    ways = [
        (letters[:cut], *rest)
        for cut in range(1, len(letters))
        if letters[:cut] in _MEANINGS and (rest := _split(letters[cut:]))
    ]
    return min((way for way in ways if sum(len(word) == 1 for word in way) <= 2), key=len, default=())
