"""Whether trials were recorded and processed alike."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from stancekit.model.ranges import SAME_SETTING_SHARE
from stancekit.study.data.dataset import METHOD_COLUMN, WHOLE_PROTOCOL, Dataset

Setup = Mapping[str, str | float]

LENGTH_TOLERANCE = 0.10


def trial_setups(dataset: Dataset) -> dict[int, Setup]:
    """Of the trials that are used, by line."""
    setups: dict[int, Setup] = {}
    used = dataset.trials.loc[dataset.usable["used"], ["sensor", METHOD_COLUMN]]
    for line, sensor, version in zip(used.index.tolist(), used["sensor"], used[METHOD_COLUMN], strict=True):
        outcomes = dataset.outcomes[line]
        setup: dict[str, str | float] = {"sensor": sensor} if sensor else {}
        setup["version of the analysis"] = version
        setup |= {"kind of trial": " and ".join(outcomes)} if outcomes else {}
        setups[line] = setup | {name: value for each in outcomes.values() for name, value in each.setup.items()}
    return setups


def visit_setups(dataset: Dataset) -> dict[tuple[str, int, str], list[Setup]]:
    """By subject, visit and condition. The whole protocol has those of all its conditions."""
    grouped = defaultdict(list)
    keys = dataset.trials[["subject", "visit", "condition"]].to_dict("index")
    for line, setup in trial_setups(dataset).items():
        subject, visit, condition = keys[line].values()
        grouped[subject, visit, condition].append(setup)
        grouped[subject, visit, WHOLE_PROTOCOL].append(setup)
    return grouped


def distinct(setups: Iterable[Setup]) -> dict[str, list[str | float]]:
    """Each setting's values, commonest first. Numbers that are nearly equal count as one."""
    counts: dict[str, Counter[str | float]] = defaultdict(Counter)
    for setup in setups:
        for name, value in setup.items():
            counts[name][value] += 1
    found: dict[str, list[str | float]] = {name: [] for name in counts}
    for name, values in counts.items():
        for value, _ in values.most_common():
            if not any(_alike(name, value, earlier) for earlier in found[name]):
                found[name].append(value)
    return found


def differences(before: Iterable[Setup], after: Iterable[Setup]) -> list[str]:
    """Such as `sacrum rate (Hz): 100, then 256`."""
    old, new = distinct(before), distinct(after)
    return [
        f"{name}: {in_words(old[name])}, then {in_words(new[name])}"
        for name in old
        if name in new and not (_among(name, old[name], new[name]) and _among(name, new[name], old[name]))
    ]


def in_words(values: Iterable[str | float]) -> str:
    shown = [value if isinstance(value, str) else f"{value:.4g}" for value in values]
    return " or ".join(shown[:4]) + " or others" * (len(shown) > 4)


def _among(name: str, values: list[str | float], others: list[str | float]) -> bool:
    return all(any(_alike(name, value, other) for other in others) for value in values)


def _alike(name: str, a: str | float, b: str | float) -> bool:
    if isinstance(a, str) or isinstance(b, str):
        return a == b
    return abs(a - b) <= (LENGTH_TOLERANCE if "length" in name else SAME_SETTING_SHARE) * max(abs(a), abs(b))
