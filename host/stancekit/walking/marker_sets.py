"""Sorting a file's labels by person and by marker set."""

import re
from dataclasses import dataclass

from stancekit.model.errors import InputError
from stancekit.model.marker_recording import MarkerRecording
from stancekit.walking.marker_names import KNOWN, SIDES, SPELLINGS, plain

_SEPARATOR = re.compile("[_. -]")
_AUGMENTED = "study"  # OpenCap's and Pose2Sim's anatomical markers
_ONLY_KEYPOINTS = ("lsmalltoe", "rsmalltoe", "leftfootindex", "rightfootindex")


@dataclass(frozen=True)
class Named:
    """A label taken apart: `Anna:L_calc_study` has the prefix `Anna:`, the name `lcalc` and the suffix `study`."""

    label: str
    prefix: str
    name: str
    suffix: str


def named_labels(recording: MarkerRecording) -> list[Named]:
    """The labels with a known name. A suffix makes a set only if both ASIS carry it, unlike `Medial`."""
    found = [_asis_suffixes(recording, side) for side in SIDES]
    suffixes = ["", *sorted({_AUGMENTED} | found[0] & found[1], key=lambda each: (len(each), each))]
    readings = (
        (
            Named(label, label[:cut], name, suffix)
            for suffix in suffixes
            for cut in _cuts(label)
            if (text := plain(label[cut:])).endswith(suffix) and (name := text.removesuffix(suffix)) in KNOWN
        )
        for label in recording.points
    )
    return [first for each in readings if (first := next(each, None))]


def has_keypoints(recording: MarkerRecording) -> bool:
    """Whether a pose estimator's points are in the file. Its heel, knee and ankle are not where markers go."""
    return any(plain(label).endswith(_ONLY_KEYPOINTS) for label in recording.points)


def choose_person(recording: MarkerRecording, named: list[Named], subject: str | None) -> tuple[str, list[Named]]:
    """The prefix of the person to analyse, such as `Anna:` or `Skeleton_1_`, and the labels that may be theirs."""
    people: dict[str, set[str]] = {"": set()}
    for each in named:
        people.setdefault(each.prefix, set()).add(each.name)

    def has(prefix: str, role: str) -> bool:
        return not people[prefix].isdisjoint(SPELLINGS[role])

    whole = [prefix for prefix in people if has(prefix, "left_heel") and has(prefix, "right_heel")]
    # Inner_Heel_L and Inner_Heel_R are no second person.
    whole = [prefix for prefix in whole if has(prefix, "left_asis")] or whole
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
    return prefix, [each for each in named if each.prefix == prefix or (not each.prefix and "" not in whole)]


def _cuts(label: str) -> list[int]:
    """Where a name may start, after a prefix."""
    return [label.rindex(":") + 1] if ":" in label else [0, *(match.end() for match in _SEPARATOR.finditer(label))]


def _asis_suffixes(recording: MarkerRecording, side: str) -> set[str]:
    """Only words count, since a number at the end may tell two people apart."""
    return {
        suffix
        for label in recording.points
        for cut in _cuts(label)
        for end in _SEPARATOR.finditer(label, cut)
        if plain(label[cut : end.start()]) in SPELLINGS[f"{side}_asis"]
        and (suffix := plain(label[end.end() :])).isalpha()
    }
