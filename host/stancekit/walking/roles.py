"""Which of a file's markers plays which part."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.marker_recording import MarkerRecording
from stancekit.model.phrases import some
from stancekit.walking.marker_names import PARTS, ROLES, SIDES, SPELLINGS, WAIST, plain, spelled, words_for
from stancekit.walking.marker_sets import Named, choose_person, has_keypoints, named_labels

__all__ = ["ROLES", "SIDES", "TOE_CHOICES", "Roles", "find_roles"]

TOE_CHOICES = {"toe": ("toe",), "mt1-mt5": ("mt1", "mt5"), "mt2": ("mt2",), "hallux": ("hallux",), "met": ("met",)}
MAX_LISTED = 60
_KEYPOINT_WORDS = ("heel", "knee", "ankle")
_Labels = dict[str, tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Roles:
    """The labels behind each role; several stand for their midpoint. `prefix` is the chosen person's."""

    labels: Mapping[str, tuple[str, ...]]
    prefix: str
    toe: str
    findings: tuple[Finding, ...] = ()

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
    prefix, named = choose_person(recording, named_labels(recording), subject)
    chosen = {role: _given_labels(recording, prefix, role, text) for role, text in given.items()}
    labels = _from_one_set(recording, named, chosen, toe)
    toe = toe or _first_toe(labels) or "toe"
    if "sacrum" in given and "left_psis" not in given:
        labels = {role: each for role, each in labels.items() if not role.endswith("psis")}
    needed = _needed(labels, toe) + ["com"] * needs_com
    if missing := [role for role in needed if role not in labels]:
        raise InputError(_missing_message(recording, missing, named))
    for first, second in combinations(needed, 2):
        if labels[first] == labels[second]:
            raise InputError(f"{recording.source}: {'+'.join(labels[first])} stands for both {first} and {second}.")
    found = {role: each for role, each in labels.items() if role not in given and role != "com"}
    findings = _set_findings(found, named) + _place_findings(found, named, toe)
    for side in SIDES:
        if f"{side}_toe" in labels and toe != "toe":
            labels.setdefault(f"{side}_mt2", labels[f"{side}_toe"])  # Plug-in Gait's TOE is on that bone
        labels[f"{side}_toe"] = tuple(label for part in TOE_CHOICES[toe] for label in labels[f"{side}_{part}"])
    return Roles(labels, prefix, toe, tuple(findings))


def _first_toe(labels: _Labels) -> str | None:
    whole = (
        choice
        for choice, parts in TOE_CHOICES.items()
        if all(f"{side}_{part}" in labels for side in SIDES for part in parts)
    )
    return next(whole, None)


def _needed(labels: _Labels, toe: str | None) -> list[str]:
    parts = ("asis", "heel", *TOE_CHOICES[toe or _first_toe(labels) or "toe"], *["psis"] * ("sacrum" not in labels))
    return [f"{side}_{part}" for part in parts for side in SIDES]


def _from_one_set(recording: MarkerRecording, named: list[Named], given: _Labels, toe: str | None) -> _Labels:
    """The first set that has all that is needed. Failing that the fullest, with its gaps filled from the others.

    Two sets put a heel centimetres apart, which is as much as D_N differs between people.
    """
    suffixes = sorted({"", *(each.suffix for each in named)}, key=lambda each: (len(each), each))
    seen = {each.label: int(np.isfinite(np.asarray(recording.points[each.label])[:, 0]).sum()) for each in named}
    last = _KEYPOINT_WORDS if has_keypoints(recording) else ()
    sets = [
        _match([each for each in named if each.suffix == suffix], seen, rare=rare, last=last) | given
        for rare in (False, True)
        for suffix in suffixes
    ]
    best = min(sets, key=lambda labels: sum(role not in labels for role in _needed(labels, toe)))
    every = {role: each for labels in reversed(sets) for role, each in labels.items()} | best
    wanted = _needed(best, toe or _first_toe(best) or _first_toe(every))
    if "left_psis" in wanted and not every.keys() >= {"left_psis", "right_psis"}:
        wanted.append("sacrum")
    return {role: every[role] for role in (*wanted, "com") if role in every} | best


def _match(named: list[Named], seen: Mapping[str, int], *, rare: bool, last: tuple[str, ...]) -> _Labels:
    """Each role's best name among the markers that are mostly seen, and the same name on both sides if possible."""
    by_name: dict[tuple[bool, str], list[str]] = {}
    for each in named:
        by_name.setdefault((bool(each.prefix), each.name), []).append(each.label)
    labels: _Labels = {}
    for part in (*PARTS, "sacrum", "com"):
        words = sorted(words_for(part, rare=rare), key=last.__contains__)
        options: dict[str, dict[tuple[bool, str], str]] = {}
        for side in SIDES if part in PARTS else ("",):
            candidates = [
                ((is_own, word), label)
                for is_own in (True, False)
                for word in words
                for name in spelled(word, side)
                for label in by_name.get((is_own, name), ())
            ]
            most = max((seen[label] for _, label in candidates), default=0)
            own = options[f"{side}_{part}".lstrip("_")] = {}
            for key, label in candidates:
                if 2 * seen[label] > most:
                    own.setdefault(key, label)
        for role, own in options.items():
            shared = [key for key in own if all(key in other for other in options.values())]
            if own:
                labels[role] = (own[(shared or list(own))[0]],)
    return labels


def _set_findings(found: _Labels, named: list[Named]) -> list[Finding]:
    suffix_of = {each.label: each.suffix for each in named}
    used: dict[str, list[str]] = {}
    for (label,) in found.values():
        used.setdefault(suffix_of[label], []).append(label)
    if len(used) > 1:
        sets = "; ".join(some(labels, 4) for labels in used.values())
        observation = f"No one marker set in the file has the pelvis and both feet, so sets were mixed: {sets}."
        advice = "Sets place a point differently, which moves D_N and step width. Export one whole set."
        return [Finding(Severity.WARNING, "mixed_marker_sets", observation, advice)]
    rivals = [
        each.label for each in named if each.suffix not in used and any(each.name in SPELLINGS[role] for role in found)
    ]
    if not rivals:
        return []
    own = some(next(iter(used.values())), 2)
    observation = f"The file holds more than one marker set. That of {own} was used, and not {some(rivals, 4)}."
    return [Finding(Severity.INFO, "marker_sets", observation)]


def _place_findings(found: _Labels, named: list[Named], toe: str) -> list[Finding]:
    """Some names do not say exactly where the marker was."""
    used, doubts = {label for (label,) in found.values()}, []
    if waist := [each.label for each in named if each.label in used and each.name in WAIST]:
        doubts.append(f"The waist markers ({', '.join(waist)}) stand for the pelvis's bony points.")
    if toe == "met":
        doubts.append("The toe is a metatarsal marker, which some protocols put on the second and some on the fifth.")
    advice = "Compare D_N only with trials that have the same markers."
    return [Finding(Severity.INFO, "approximate_markers", " ".join(doubts), advice)] if doubts else []


def _given_labels(recording: MarkerRecording, prefix: str, role: str, text: str) -> tuple[str, ...]:
    labels = []
    for wanted in [text] if text in recording.points else [part.strip() for part in text.split("+")]:
        exact = [label for label in (prefix + wanted, wanted) if label in recording.points][:1]
        matches = exact or [label for label in recording.points if plain(label.rpartition(":")[2]) == plain(wanted)]
        if len(matches) != 1:
            raise InputError(
                f"{recording.source}: --marker {role}={text} needs one marker named {wanted!r}, and there are "
                f"{len(matches)}. {_listing(recording)}"
            )
        labels += matches
    return tuple(labels)


def _missing_message(recording: MarkerRecording, missing: list[str], named: list[Named]) -> str:
    unseen = [each.label for role in missing for each in named if each.name in SPELLINGS[role]]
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
