"""How far each walk's CoM loop lies from the same person's in normal walking (Mohammadzada 2022)."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stancekit.files.manifests.trial import Trial
from stancekit.model.arrays import Array
from stancekit.model.catalogue.walking import DISTANCES
from stancekit.model.findings import Severity
from stancekit.study.running.outcome import Outcome
from stancekit.walking.trajectory import AXES, mean_distances

COM_CURVES = tuple(f"com_{axis}_pct_height" for axis in AXES)
BASELINE_SETTING = "CoM distances from"
_NORMAL = re.compile(r"nw|(normal|baseline|preferred|comfortable|usual|self.?selected)(.?(walk|walking|speed))?", re.I)
_PLAIN = re.compile(r"walk|walking|gait", re.I)


def baseline_condition(trials: Sequence[Trial]) -> str:
    """The one named as normal walking, else as plain walking, else the first without targets, else the first."""
    conditions = list(dict.fromkeys(trial.condition for trial in trials))
    aimed = {trial.condition for trial in trials if "targets" in trial.files}
    return min(conditions, key=lambda each: (not _NORMAL.fullmatch(each), not _PLAIN.fullmatch(each), each in aimed))


def with_distances(trials: Sequence[Trial], outcomes: Mapping[int, Outcome]) -> dict[int, Outcome]:
    """The outcomes, by line, with each one's distances from the mean baseline loop of that person and visit."""
    baseline = baseline_condition(trials)
    several = len({trial.condition for trial in trials}) > 1
    loops = defaultdict(list)
    for trial in (trial for trial in trials if trial.condition == baseline and not trial.fall):
        outcome = outcomes.get(trial.line)
        if outcome and _has_loop(outcome) and all(each.severity is not Severity.ERROR for each in outcome.findings):
            loops[_pairing(trial, outcome)].append(_loop(outcome))

    changed = {}
    for trial in (trial for trial in trials if trial.line in outcomes):
        outcome, names = outcomes[trial.line], [measure.name for measure in DISTANCES.measures]
        measures = dict(outcome.measures)
        unavailable = {name: why for name, why in outcome.unavailable.items() if name not in names}
        if not _has_loop(outcome):
            unavailable |= dict.fromkeys(names, unavailable["com_length_ap_pct_height"])
        elif trial.condition != baseline and (own := loops.get(_pairing(trial, outcome))):
            distances = mean_distances(_loop(outcome), np.mean(own, axis=0))
            measures |= {f"com_distance_{axes}_pct_height": value for axes, value in distances.items()}
        elif trial.condition != baseline:
            reason = f"It needs a usable {baseline} trial from the same visit, with the same CoM and side."
            unavailable |= dict.fromkeys(names, reason)
        setup = {**outcome.setup, **({BASELINE_SETTING: baseline} if several else {})}
        changed[trial.line] = replace(outcome, measures=measures, unavailable=unavailable, setup=setup)
    return changed


def _has_loop(outcome: Outcome) -> bool:
    return COM_CURVES[0] in outcome.curves


def _loop(outcome: Outcome) -> Array:
    return np.column_stack([outcome.curves[name] for name in COM_CURVES])


def _pairing(trial: Trial, outcome: Outcome) -> tuple[object, ...]:
    return trial.subject, trial.visit, outcome.setup["centre of mass"], outcome.setup["side of the CoM loop"]
