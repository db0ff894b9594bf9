"""What a column's name says about its signal, as `Left shank Acc X (g)` does."""

import re
from dataclasses import dataclass
from functools import lru_cache

from stancekit.files.sensors.interface import Quantity
from stancekit.files.tables.units import to_si

_WORDS: dict[Quantity, str] = {
    "acc": "accelerometer|acceleration|accel|accl|acc|a",
    "gyr": "gyroscope|gyro|gyr|angular (?:velocity|rate)|ang vel|rotation rate|omega|g|w",
}
_NAMES = [
    (quantity, re.compile(rf"(?:(?P<before>.*?) )??{core}(?: (?P<after>.*))?"))
    for quantity, words in _WORDS.items()
    for core in (
        rf"(?:{words}) ?(?P<number>\d*) ?(?P<axis>[xyz])(?: axis)?(?P<last>\d*)",
        rf"(?P<axis>[xyz])(?: axis)? ?(?:{words.rpartition('|')[0]})(?P<number>\d*)(?P<last>)",
    )
]
_BARE = re.compile(r"(?P<axis>[xyz])(?:[ _-]?axis)?\s*(?P<unit>[(\[].*)?")


@dataclass(frozen=True)
class SignalName:
    label: str
    quantity: Quantity | None  # None for a bare x, y or z
    axis: str
    unit: str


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
                return SignalName(label, quantity, match["axis"], unit or "".join(after[cut:]))
    return None
