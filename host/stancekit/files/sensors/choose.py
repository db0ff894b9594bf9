"""Picking the sacrum's and the tibia's sensor by label."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from stancekit.files.sensors.interface import Sensor
from stancekit.model.errors import InputError

# The surest words first. "SA", "LS" and "RS" are Gait Up's sacrum and shanks.
_WORDS = {
    "sacrum": (r"sacrum|sacral|lumbar|l[345]|pelvis|low(er)? ?back|waist|^sa$", r"trunk|back"),
    "tibia": (r"tibia|shank|shin|lower ?leg|calf|^[lr]s$", r"ankle|(?<!upper )leg"),
}


def names_site(label: str, site: str, *, tier: int = 0) -> bool:
    """Whether a label has a word for the site: a sure one or, with `tier` 1, a likely one."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).lower()
    return bool(
        re.search(rf"(?<![a-z0-9])(left|right)?({_WORDS[site][tier]})(?![a-z])", re.sub(r"[\W_]+", " ", spaced))
    )


def at_site(sensors: Sequence[Sensor], site: str) -> list[Sensor]:
    """The sensors whose labels say that they are at the site."""
    tiers = ([each for each in sensors if names_site(each.label, site, tier=tier)] for tier in (0, 1))
    return next(filter(None, tiers), [])


def choose(path: Path, sensors: Sequence[Sensor], wanted: str | None, *, site: str | None = None) -> Sensor:
    """The sensor that the user names by label, part of a label or `#number`; or else the only one that fits."""
    if wanted is None:
        found = sensors if len(sensors) == 1 or site is None else at_site(sensors, site)
        cause = f"{len(found) or 'none'} of its sensors could be the {site}'s" if site else "it holds several sensors"
    else:
        found = _named(sensors, wanted)
        cause = f"{wanted!r} fits {len(found) or 'none'} of its sensors"
    if len(found) == 1:
        return found[0]
    option = f"--{site}-sensor" if site else "--sensor"
    raise InputError(f"{path}: {cause}. It has {listed(sensors)}. Pick one with {option}, by label or number.")


def listed(sensors: Sequence[Sensor]) -> str:
    return ", ".join(f"#{number} {each.label[:60] or '(no label)'}" for number, each in enumerate(sensors, 1))


def _named(sensors: Sequence[Sensor], wanted: str) -> list[Sensor]:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()  # macOS stores ü as u and ¨

    numbered = [each for number, each in enumerate(sensors, 1) if wanted.strip() == f"#{number}"]
    if numbered or wanted.strip().startswith("#"):
        return numbered
    exact = [each for each in sensors if plain(each.label) == plain(wanted)]
    return exact or [each for each in sensors if plain(wanted) and plain(wanted) in plain(each.label)]
