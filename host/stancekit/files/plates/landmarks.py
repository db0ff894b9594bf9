"""Where a person's pelvis and feet are in a C3D file, and which way they face."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stancekit.files.c3d import C3d
from stancekit.model.arrays import Array

MIN_STEADINESS = 0.9  # the length of the mean heading, which falls when someone turns round
MAX_DISAGREEMENT_DEG = 45.0  # between the pelvis and the feet
LINK_M = (0.05, 0.45)  # from heel to toe, or from the back of the pelvis to its front
# Without side, case or punctuation, best first.
_PARTS = {
    "front": "asis asi ias fwt eas asisstudy waistfront",
    "back": "psis psi ips bwt eps psisstudy waistback",
    "heel": "hee heel fcc cal calc calcaneus heelback calcstudy",
    "toe": "toe toetip forefoot2 toestudy mt2 fm2 smh met meta2 2mt hlx hallux mt1 fm1 fmh meta1 1mt mt5 fm5 vmh",
}
_SACRUM = ("sacr", "sacrum", "sacral", "vsacral", "vsac", "sac", "midpsis")
_NAMES = {
    f"{side}_{part}": [name for word in words.split() for s in (side[0], side) for name in (s + word, word + s)]
    for part, words in _PARTS.items()
    for side in ("left", "right")
} | {"sacrum": list(_SACRUM)}
_KNOWN = {name for names in _NAMES.values() for name in names}


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Tracks in metres, (frames, 3), by names such as `left_heel`. NaN where a marker was not seen."""

    tracks: Mapping[str, Array]

    def middle(self, part: str) -> Array | None:
        if f"left_{part}" in self.tracks and f"right_{part}" in self.tracks:
            return (self.tracks[f"left_{part}"] + self.tracks[f"right_{part}"]) / 2
        return self.tracks.get("sacrum") if part == "back" else None

    @property
    def feet(self) -> Array | None:
        """(side, heel or toe, frames, 3)."""
        if self.middle("heel") is None or self.middle("toe") is None:
            return None
        return np.array([[self.tracks[f"{side}_{part}"] for part in ("heel", "toe")] for side in ("left", "right")])

    def heading(self, floor: list[int]) -> Array | None:
        """The unit vector on the floor along which the person faces, unless they turn or the markers disagree."""
        links = ((self.middle(start), self.middle(end)) for start, end in (("back", "front"), ("heel", "toe")))
        headings = []
        for link in ((end - start)[:, floor] for start, end in links if start is not None and end is not None):
            length_m = np.linalg.norm(link, axis=1)
            if (fits := (length_m > LINK_M[0]) & (length_m < LINK_M[1])).any():
                headings.append((link[fits] / length_m[fits, None]).mean(axis=0))
        if not headings or np.linalg.norm(headings, axis=1).min() < MIN_STEADINESS:
            return None
        units = np.array(headings) / np.linalg.norm(headings, axis=1, keepdims=True)
        if units[0] @ units[-1] < math.cos(math.radians(MAX_DISAGREEMENT_DEG)):
            return None
        return np.asarray(units.sum(axis=0) / np.linalg.norm(units.sum(axis=0)))


def find_landmarks(file: C3d, frames: NDArray[np.intp], metres: float) -> Landmarks:
    """The landmarks in these frames. With several people in the file there are none, as it is open who stood where."""
    points = file.content["data"]["points"][:3]
    people: dict[str, dict[str, Array]] = {}
    for index, label in enumerate(file.texts("POINT", "LABELS")[: points.shape[1]]):
        for cut in (0, *(gap.end() for gap in re.finditer("[:_. -]", label))):
            if (name := re.sub("[^a-z0-9]", "", label[cut:].lower())) in _KNOWN:
                track = metres * points[:, index, frames].T
                size_m = np.abs(track).sum(axis=1)
                if (seen := (size_m > 0) & (size_m < 1e3)).any():
                    people.setdefault(label[:cut], {}).setdefault(name, np.where(seen[:, None], track, np.nan))
                break
    found = [
        Landmarks({role: own[name] for role, names in _NAMES.items() for name in reversed(names) if name in own})
        for own in people.values()
    ]
    found = [each for each in found if each.feet is not None or each.middle("front") is not None]
    return found[0] if len(found) == 1 else Landmarks({})
