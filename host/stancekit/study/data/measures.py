"""Which measures a study has, what they are called in it, and which of them are tested."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

from stancekit.files.manifests import Manifest
from stancekit.files.manifests.cells import natural_key
from stancekit.model.catalogue import Measure
from stancekit.model.catalogue.study import PROTOCOL_SCORES
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.kinds import KINDS, Kind
from stancekit.model.phrases import some
from stancekit.study.running.runner import kinds_of

Renamed = Mapping[tuple[str, str], str]  # a measure's name in the study, by its kind and its own name

MAX_UNKNOWN_KEY_MEASURES = 30
MAX_UNKNOWN_HEADLINE = 6
# A study lists measures without the section titles that say whose path or jerk they are.
_OWNERS = {"cop_": "COP", "com_acc_": "COM", "whitney_": "Sacrum (Whitney)"}


def kinds_and_names(manifest: Manifest, numeric: list[str]) -> tuple[tuple[Kind, ...], Renamed]:
    """Where one row has two kinds, the later kind's name goes before the measures that both have."""
    together = {tuple(kinds_of(trial)) for trial in manifest.trials}
    if not manifest.names_files:
        prefixed = [kind for kind in KINDS if any(f"{kind.name}_{name}" in numeric for name in kind.measures)]
        together = {(kind,) for kind in KINDS if set(kind.measures) & set(numeric)}
        together |= {(KINDS[0], kind) for kind in prefixed}
    renamed = {
        (kind.name, name): f"{kind.name}_{name}"
        for kinds in together
        for place, kind in enumerate(kinds)
        for name in kind.measures
        if any(name in earlier.measures for earlier in kinds[:place])
    }
    return tuple(kind for kind in KINDS if any(kind in kinds for kinds in together)), renamed


def known_measures(kinds: Sequence[Kind], renamed: Renamed) -> dict[str, Measure]:
    known = {}
    for kind in kinds:
        for name, measure in kind.measures.items():
            if owner := next((word for start, word in _OWNERS.items() if name.startswith(start)), None):
                measure = replace(measure, label=f"{owner} {measure.label}")
            if new_name := renamed.get((kind.name, name)):
                measure = replace(measure, name=new_name, label=f"{measure.label} ({kind.name})")
            known[measure.name] = measure
    return known


def chosen_measures(
    kinds: Sequence[Kind],
    renamed: Renamed,
    measures: Mapping[str, Measure],
    wanted: Sequence[str],
) -> tuple[tuple[str, ...], tuple[str, ...], list[Finding]]:
    """The measures to test, the few to draw, and a finding if there are too many."""
    for name in wanted:
        if name != "all" and name not in measures:
            close = get_close_matches(name, measures) or sorted(measures, key=natural_key)
            raise InputError(f"--measure names {name!r}, which no usable trial has. There are such as {some(close)}.")
    key = [renamed.get((kind.name, name), name) for kind in kinds for name in kind.key_measures]
    headline = [renamed.get((kind.name, name), name) for kind in kinds for name in kind.headline]
    unknown = [name for name, measure in measures.items() if not measure.meaning]
    if not set(key) & set(measures):
        unknown = [name for name in measures if name not in PROTOCOL_SCORES]
    findings = []
    if len(unknown) > MAX_UNKNOWN_KEY_MEASURES and not wanted:
        observation = f"Only the first {MAX_UNKNOWN_KEY_MEASURES} of {len(unknown)} measures are tested."
        findings.append(Finding(Severity.INFO, "many_measures", observation, "Choose others with --measure."))
    key += [*unknown[:MAX_UNKNOWN_KEY_MEASURES], *PROTOCOL_SCORES]
    if "all" in wanted:
        key += measures
    elif wanted:
        key = headline = list(wanted)
    key = [name for name in dict.fromkeys(key) if name in measures]
    headline = [name for name in dict.fromkeys([*headline, *unknown[:MAX_UNKNOWN_HEADLINE]]) if name in key]
    return tuple(key), tuple(headline or key[:MAX_UNKNOWN_HEADLINE]), findings
