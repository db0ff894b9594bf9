"""Which of a file's markers plays which part."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording
from stancekit.model.phrases import some

SIDES = ("left", "right")
# Names without their side, case or punctuation, best first: Plug-in Gait, Motek HBM, Helen Hayes and Cleveland
# Clinic, IOR and CAST, Qualisys, OptiTrack, OpenSim and OpenCap.
_PAIRED = {
    "asis": "asis asi ias asisstudy",
    "psis": "psis psi ips psisstudy",
    "heel": "hee heel fcc cal calc ca calcaneus heelback calcstudy",
    "toe": "toe toetip forefoot2 toestudy",
    "mt1": "mt1 fm1 fmh mth1 1mt 1mth meta1 1meta d1m toemed",
    "mt2": "mt2 fm2 smh sm mth2 2mt 2mth meta2 2meta",
    "mt5": "mt5 fm5 vmh mth5 5mt 5mth meta5 5meta d5m toelat forefoot5 5metastudy",
    "hallux": "hlx hallux hal dp1 pm bigtoe",
    "knee": "kne knee lek fle le lfc kneelat kneelateral kneeout kneestudy",
    "ankle": "ank ankle lm fal lmal anklelat anklelateral ankleout anklestudy",
}
_SINGLE = {
    "sacrum": "sacr sacrum sacral vsacral sac s2 midpsis",
    "com": "centreofmass centerofmass hbmcom com bodycom wholebodycom",
}
ROLES = (*(f"{side}_{part}" for part in _PAIRED for side in SIDES), *_SINGLE)
TOE_CHOICES = {"toe": ("toe",), "mt1-mt5": ("mt1", "mt5"), "mt2": ("mt2",), "hallux": ("hallux",)}
MAX_LISTED = 60
_SPELLINGS = {role: words.split() for role, words in _SINGLE.items()} | {
    f"{side}_{part}": [
        name for word in words.split() for name in (side[0] + word, side + word, word + side[0], word + side)
    ]
    for part, words in _PAIRED.items()
    for side in SIDES
}
_KNOWN = {name for names in _SPELLINGS.values() for name in names}


@dataclass(frozen=True, eq=False)
class Roles:
    """The labels behind each role; several stand for their midpoint. `prefix` is the chosen person's."""

    labels: Mapping[str, tuple[str, ...]]
    prefix: str
    toe: str

    def position(self, recording: MarkerRecording, role: str) -> Array:
        first, *others = (np.asarray(recording.points[label], np.float64) for label in self.labels[role])
        return sum(others, first) / (1 + len(others))

    def name(self, role: str) -> str:
        return "+".join(label.removeprefix(self.prefix) for label in self.labels[role])

    def has_pair(self, part: str) -> bool:
        return all(f"{side}_{part}" in self.labels for side in SIDES)


def find_roles(
    recording: MarkerRecording, *, given: Mapping[str, str], subject: str | None, toe: str | None, needs_com: bool
) -> Roles:
    """Match labels to roles, and raise an error that names whatever the analysis cannot do without."""
    prefix, names = _choose_person(recording, subject)
    labels: dict[str, tuple[str, ...]] = {}
    for role, spellings in _SPELLINGS.items():
        candidates = [label for name in spellings for label in names.get(name, ())]
        seen = [int(np.isfinite(np.asarray(recording.points[label])[:, 0]).sum()) for label in candidates]
        if any(seen):
            labels[role] = next(
                (label,) for label, count in zip(candidates, seen, strict=True) if 2 * count > max(seen)
            )
    labels |= {role: _given_labels(recording, prefix, role, text) for role, text in given.items()}

    def has(*parts: str) -> bool:
        return all(f"{side}_{part}" in labels for side in SIDES for part in parts)

    toe = toe or next((choice for choice, parts in TOE_CHOICES.items() if has(*parts)), "toe")
    if "sacrum" in given and "left_psis" not in given:
        labels = {role: each for role, each in labels.items() if not role.endswith("psis")}
    needed = [f"{side}_{part}" for part in ("asis", "heel", *TOE_CHOICES[toe]) for side in SIDES]
    needed += [] if "sacrum" in labels else ["left_psis", "right_psis"]
    needed += ["com"] * needs_com
    if missing := [role for role in needed if role not in labels]:
        raise InputError(_missing_message(recording, missing, names))
    for first, second in combinations(needed, 2):
        if labels[first] == labels[second]:
            raise InputError(f"{recording.source}: {'+'.join(labels[first])} stands for both {first} and {second}.")
    for side in SIDES:
        if f"{side}_toe" in labels and toe != "toe":
            labels.setdefault(f"{side}_mt2", labels[f"{side}_toe"])  # Plug-in Gait's TOE is on that bone
        labels[f"{side}_toe"] = tuple(label for part in TOE_CHOICES[toe] for label in labels[f"{side}_{part}"])
    return Roles(labels, prefix, toe)


def _plain(label: str) -> str:
    return re.sub(r"[^a-z0-9]", "", label.lower())


def _choose_person(recording: MarkerRecording, subject: str | None) -> tuple[str, dict[str, list[str]]]:
    """The prefix of the person to analyse, such as `Anna:` or `Skeleton_1_`, and their labels by plain name."""
    people: dict[str, dict[str, list[str]]] = {"": {}}
    for label in recording.points:
        cuts = (
            [label.rindex(":") + 1] if ":" in label else [0, *(match.end() for match in re.finditer("[_. -]", label))]
        )
        for cut in cuts:
            if (name := _plain(label[cut:])) in _KNOWN:
                people.setdefault(label[:cut], {}).setdefault(name, []).append(label)
                break
    whole = [
        prefix
        for prefix, names in people.items()
        if all(names.keys() & _SPELLINGS[role] for role in ("left_heel", "right_heel"))
    ]
    # Inner_Heel_L and Inner_Heel_R are no second person.
    whole = [prefix for prefix in whole if people[prefix].keys() & _SPELLINGS["left_asis"]] or whole
    listed = ", ".join(prefix[:-1] or "(no prefix)" for prefix in whole) or "none"
    if subject is not None:
        prefixes = sorted({*people, *(label[: label.rindex(":") + 1] for label in recording.points if ":" in label)})
        prefix = next((each for each in prefixes if each[:-1].lower() == subject.rstrip(":").lower()), None)
        if prefix is None:
            raise InputError(f"{recording.source}: no markers belong to {subject!r}. Its people are: {listed}.")
    elif len(whole) > 1:
        raise InputError(f"{recording.source}: it holds several people ({listed}). Choose one with --subject.")
    else:
        prefix = whole[0] if whole else max(people, key=lambda each: len(people[each]))
    return prefix, (people[""] if "" not in whole else {}) | people.get(prefix, {})


def _given_labels(recording: MarkerRecording, prefix: str, role: str, text: str) -> tuple[str, ...]:
    labels = []
    for wanted in [text] if text in recording.points else [part.strip() for part in text.split("+")]:
        exact = [label for label in (prefix + wanted, wanted) if label in recording.points][:1]
        matches = exact or [label for label in recording.points if _plain(label.rpartition(":")[2]) == _plain(wanted)]
        if len(matches) != 1:
            raise InputError(
                f"{recording.source}: --marker {role}={text} needs one marker named {wanted!r}, and there are "
                f"{len(matches)}. {_listing(recording)}"
            )
        labels += matches
    return tuple(labels)


def _missing_message(recording: MarkerRecording, missing: list[str], names: Mapping[str, list[str]]) -> str:
    unseen = [label for role in missing for name in _SPELLINGS[role] for label in names.get(name, ())]
    parts = [f"{recording.source}: no marker found for {', '.join(missing)}."]
    if unseen:
        parts.append(f"{', '.join(unseen)}: never seen in this trial.")
    if any(role.endswith("psis") for role in missing):
        parts.append("A sacrum marker can stand for both PSIS markers.")
    if "com" in missing:
        parts.append("--com model needs the file's own centre of mass; --com pelvis does not.")
    parts.append(f"Name a marker with --marker {missing[0]}=LABEL. {_listing(recording)}")
    return " ".join(parts)


def _listing(recording: MarkerRecording) -> str:
    return f"The file has {some((label[:40] for label in recording.points), MAX_LISTED)}."
