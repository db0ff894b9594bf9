"""What a column's name says about its signal, as `Left shank Acc X (g)` does."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from stancekit.files.sensors.interface import Quantity
from stancekit.files.tables.header import MAX_NAME_CHARACTERS
from stancekit.files.tables.units import to_si

_WORDS: dict[Quantity, str] = {
    "acc": "accelerometer|acceleration|accel|accl|acc",
    "gyr": "gyroscope|gyro|gyr|angular (?:velocity|rate|speed)|ang vel|rotation rate|omega",
}
_LETTERS: dict[Quantity, str] = {"acc": "a", "gyr": "g|w"}
_NAMES = [
    (quantity, re.compile(rf"(?:(?P<before>.*?) )??{core}(?: (?P<after>.*))?"))
    for quantity, words in _WORDS.items()
    for core in (
        rf"(?:{words}|{_LETTERS[quantity]}) ?(?P<number>\d*) ?(?P<axis>[xyz])(?: axis)?(?P<last>\d*)",
        rf"(?P<axis>[xyz])(?: axis)? ?(?:{words}{'|g' * (quantity == 'gyr')})(?P<number>\d*)(?P<last>)",
    )
]
_BARE = re.compile(r"(?P<axis>[xyz])(?:[ _-]?axis)?\s*(?P<unit>[(\[].*)?")
_ANYWHERE = {quantity: re.compile(rf"\b(?:{words})\b") for quantity, words in _WORDS.items()}
_WITH_GRAVITY = re.compile(r"\bg ?(?:force|f)\b|(?:including|incl|with) gravity")
_OTHER_SIGNAL = re.compile(r"mag|compass|field|quat|euler|angle|orient|attitude|\bpos|load|weight|mass|^[bhm]$")
_RUN_TOGETHER = re.compile(
    "accelerometer|acceleration|gyroscope|gyro|gravity|rotation|rate|angular|velocity|including|linear|user|total|free"
)
_FILLER = re.compile(r"\b(?:axis|sensor|data|value|values|rotation|rate)\b")
_NUMBERED = re.compile(r"(?P<stem>[^\d(\[]*?)[\W_]*(?P<number>[0-3])\]?(?P<unit>\s*[(\[].*)?")


@dataclass(frozen=True)
class SignalName:
    """`is_usual` if the quantity's word and the axis stand together, and not merely somewhere in the name."""

    label: str
    quantity: Quantity | None  # None for a bare x, y or z
    axis: str
    unit: str
    is_usual: bool = False


def signal_names(names: Sequence[str]) -> dict[int, SignalName]:
    """By column. Exactly three that are numbered 1 to 3, or 0 to 2, are x, y and z."""
    names = [name[:MAX_NAME_CHARACTERS] for name in names]
    found = {at: signal for at, name in enumerate(names) if (signal := signal_name(name))}
    numbered: dict[str, dict[int, re.Match[str]]] = defaultdict(dict)
    for at, name in enumerate(names):
        if at not in found and (match := _NUMBERED.fullmatch(name)) and len(match["stem"]) > 1:
            numbered[match["stem"]][at] = match
    for matches in numbered.values():
        if "".join(match["number"] for match in matches.values()) in ("123", "012"):
            for axis, (at, match) in zip("xyz", matches.items(), strict=True):
                if signal := signal_name(f"{match['stem']} {axis}{match['unit'] or ''}"):
                    found[at] = replace(signal, is_usual=False)
    return found


@lru_cache(maxsize=4096)
def signal_name(name: str) -> SignalName | None:
    """None for a column that is no axis of an accelerometer or a gyroscope."""
    if bare := _BARE.fullmatch(name.lower()):
        return SignalName("", None, bare["axis"], bare["unit"] or "")
    stem, unit = re.split(r"(?=[(\[])|$", name, maxsplit=1)
    for text in (stem, re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", stem)):  # as written, then as camelCase
        words = re.sub(r"[\s_.:/\-]+", " ", text.lower()).strip()
        for quantity, pattern in _NAMES:
            if match := pattern.fullmatch(words):
                after = (match["after"] or "").split()
                cut = next((at for at in range(len(after)) if to_si(quantity, "".join(after[at:]))), len(after))
                label = " ".join(filter(None, [match["before"], match["number"], match["last"], *after[:cut]]))
                if not _WITH_GRAVITY.search(label):
                    label = " ".join(_ANYWHERE[quantity].sub("", label).split())
                    return SignalName(label, quantity, match["axis"], unit or "".join(after[cut:]), is_usual=True)
    return _by_meaning(name)


def _by_meaning(name: str) -> SignalName | None:
    """One axis anywhere in the name, with a word for the quantity or else its unit."""
    brackets = re.search(r"[(\[].*[)\]]", name)
    unit, stem = (brackets[0], name.replace(brackets[0], " ")) if brackets else ("", name)
    stem = re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", stem)
    words = re.sub(r"[\s_.:/\-]+", " ", _RUN_TOGETHER.sub(r" \g<0> ", stem.lower())).split()
    if not unit:
        cut = next((at for at in range(1, len(words)) if _unit_of("".join(words[at:]))), len(words))
        unit, words = "".join(words[cut:]), words[:cut]
    if words and words[-1][-1] in "xyz" and not {"x", "y", "z"} & set(words):
        words[-1:] = words[-1][:-1], words[-1][-1]
    axes = [word for word in words if word in ("x", "y", "z")]
    label, count = _WITH_GRAVITY.subn(" total ", " ".join(word for word in words if word not in axes))
    label = re.sub(r"\bgrav\b", "gravity", label)
    named = [each for each, pattern in _ANYWHERE.items() if pattern.search(label)]
    quantity = "acc" if count or "gravity" in label.split() else named[0] if len(named) == 1 else _unit_of(unit)
    if quantity is None or len(axes) != 1 or _OTHER_SIGNAL.search(label):
        return None
    label = _FILLER.sub("", _ANYWHERE[quantity].sub("", label))
    return SignalName(" ".join(label.split()), quantity, axes[0], unit)


def _unit_of(text: str) -> Quantity | None:
    return next((quantity for quantity in _WORDS if to_si(quantity, text)), None)
