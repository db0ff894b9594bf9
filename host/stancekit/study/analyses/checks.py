"""What a reader must know about a study's data: everything left out, and everything that does not compare."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from stancekit.files.manifests.headers import EQUILIBRIUM_COLUMNS
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted, some
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import UNGROUPED, Dataset
from stancekit.study.data.setups import distinct, in_words, trial_setups
from stancekit.study.running.runner import Attempt

SMALL_GROUP = 5
_LEFT_OUT = {
    "failed": (Severity.WARNING, "could not be analysed", "Mend the files and run again; the other trials are kept."),
    "missing": (Severity.WARNING, "had no recording or values", ""),
    "unreliable": (Severity.WARNING, "failed a check and went unused", "To use them anyway, add --keep-unreliable."),
    "fall": (Severity.INFO, "ended in a fall", "Their measures go unused."),
}
_WHERE_FALLS_SCORE = {
    "unreliable": "Mark those that were falls, so that they score 0. To use the rest anyway, add --keep-unreliable.",
    "fall": "A fall's equilibrium score is 0, and its other measures go unused.",
}
MAX_REASONS = 5
_PERSONAL_SETTINGS = ("height", "axes")


def add_problems(dataset: Dataset, tables: Tables) -> None:
    """Trials that are not used or only partly, and conditions that a person's visit lacks."""
    trials = dataset.trials
    for line, row in trials[~dataset.usable["used"] | (trials["problem"] != "")].to_dict("index").items():
        where = {"subject": row["subject"], "session": dataset.visit_names[row["visit"]], "condition": row["condition"]}
        tables.add(
            "problems", line=str(line), **where, trial=row["trial"], status=row["status"], problem=row["problem"]
        )
    expected = trials.groupby("visit")["condition"].unique()
    done = trials.groupby(["subject", "visit"], sort=False)["condition"].unique()
    for (subject, visit), own in zip(done.index, done, strict=True):
        for condition in (each for each in expected[visit] if each not in own):
            where = {"subject": subject, "session": dataset.visit_names[visit], "condition": condition}
            tables.add("problems", line="", **where, trial="", status="absent", problem="The manifest has no such row.")
    names = trials[["subject", "session", "condition", "trial"]].to_dict("index")
    for line, outcome in ((line, each) for line, outcomes in dataset.outcomes.items() for each in outcomes.values()):
        who = {name: names[line][name] for name in ("subject", "condition", "trial")}
        for finding in outcome.findings:
            said = {"severity": finding.severity.value, "code": finding.code, "message": finding.message}
            tables.add("trial_findings", line=line, **who, **said, limits=" ".join(finding.measures))
        for name, (low, high) in outcome.intervals.items():
            interval = {"measure": name, "value": outcome.measures[name], "low": low, "high": high}
            tables.add("trial_intervals", line=line, **who, session=names[line]["session"], **interval)


def study_findings(dataset: Dataset, attempts: Sequence[Attempt], tables: Tables) -> list[Finding]:
    return [
        *_left_out(dataset, tables),
        *_repeated_recordings(attempts),
        *_unlike_setups(dataset, tables),
        *_trial_warnings(dataset),
        *_missing_measures(dataset),
        *_missing_extras(tables),
        *_groups(dataset),
    ]


def _left_out(dataset: Dataset, tables: Tables) -> list[Finding]:
    findings = []
    unused = dataset.trials[~dataset.usable["used"]]
    scored = dataset.trials.filter(items=EQUILIBRIUM_COLUMNS).notna().any(axis=1)
    standing = {*dataset.trials["condition"][scored], *(dataset.conditions.codes if scored.any() else ())}
    for status, (severity, what, advice) in _LEFT_OUT.items():
        if len(lines := unused.index[unused["status"] == status]):
            if unused["condition"][lines].isin(standing).any():
                advice = _WHERE_FALLS_SCORE.get(status, advice)
            observation = f"{counted(len(lines), 'trial')} {what} (line {some(lines)})."
            findings.append(Finding(severity, f"trials_{status}", observation, advice))
    used = dataset.trials[dataset.usable["used"]]
    if len(lines := used.index[used["problem"] != ""]):
        observation = f"{counted(len(lines), 'trial')} with a problem went into the statistics (line {some(lines)})."
        findings.append(Finding(Severity.WARNING, "problems_kept", observation, "See problems.csv."))
    if absent := [row for row in tables.rows["problems"] if row["status"] == "absent"]:
        cases = some(f"{row['subject']} {row['condition']}" for row in absent)
        observation = f"Some conditions were not recorded: {cases}."
        advice = "The mixed model keeps these people; tests that need every condition leave them out and say so."
        findings.append(Finding(Severity.INFO, "absent_conditions", observation, advice))
    return findings


def _repeated_recordings(attempts: Sequence[Attempt]) -> list[Finding]:
    lines = defaultdict(list)
    for attempt in attempts:
        for recording in attempt.recordings:
            lines[recording].append(attempt.line)
    repeats = dict.fromkeys(" = ".join(map(str, same[:4])) for same in lines.values() if len(same) > 1)
    observation = f"Different rows have the very same recording (line {some(repeats)})."
    advice = "Check the file names: a copy makes a measure look more reliable than it is."
    return [Finding(Severity.WARNING, "same_recording_twice", observation, advice)] * bool(repeats)


def _unlike_setups(dataset: Dataset, tables: Tables) -> list[Finding]:
    findings = []
    changed = {row["subject"]: row["setup_differences"] for row in tables.rows["changes"] if row["setup_differences"]}
    if changed:
        cases = some((f"{subject} ({what})" for subject, what in changed.items()), 3)
        observation = f"Sensors or settings differ between the visits of {cases}."
        findings.append(
            Finding(Severity.WARNING, "setup_changed", observation, "No change that this may explain is called real.")
        )
    setups = trial_setups(dataset)
    here = dataset.trials[dataset.trials["visit"] == dataset.visit]
    # Trials are compared with those that share their measures: a walk need not be as long as a stance.
    mixed = {
        f"{name}: {in_words(values)}"
        for measure in dataset.headline
        if measure in here
        for name, values in distinct(
            setups[line] for line in here.index[here[measure].notna()] if line in setups
        ).items()
        if len(values) > 1 and not any(word in name for word in _PERSONAL_SETTINGS)
    }
    if mixed:
        observation = f"The compared trials were not all recorded alike ({'; '.join(sorted(mixed))})."
        advice = "Differences between people or conditions may come from this."
        findings.append(Finding(Severity.WARNING, "setups_mixed", observation, advice))
    return findings


def other_method(dataset: Dataset, what: str, versions: Mapping[str, Iterable[str]]) -> list[Finding]:
    """`versions` are those behind another study's values, by measure."""
    unlike = [
        name
        for name in dataset.key_measures
        if name in versions and set(versions[name]) != set(dataset.method_versions[name])
    ]
    theirs, ours = ({each for name in unlike for each in own[name]} for own in (versions, dataset.method_versions))
    observation = (
        f"{what} is from version {some(sorted(theirs))} of the analysis, and this study from {some(sorted(ours))}."
    )
    advice = (
        "The COP's values do not compare between them. Analyse both studies in the same way, from their recordings."
    )
    return [Finding(Severity.WARNING, "method_changed", observation, advice)] * bool(unlike)


def _trial_warnings(dataset: Dataset) -> list[Finding]:
    examples: dict[str, list[tuple[int, Finding]]] = defaultdict(list)
    for line in dataset.usable.index[dataset.usable["used"]]:
        own = {each.code: each for outcome in dataset.outcomes[line].values() for each in outcome.findings}
        for code, finding in own.items():
            limits_a_test = not set(finding.measures).isdisjoint(dataset.key_measures)
            if limits_a_test or (finding.severity is Severity.WARNING and not finding.measures) or code == "simulated":
                examples[code].append((line, finding))
    return [
        Finding(
            first.severity,
            code,
            f"In {counted(len(found), 'trial')}, {'such as' if found[1:] else 'on'} line {line}: {first.observation}",
            first.advice,
            measures=first.measures,
        )
        for code, found in examples.items()
        for line, first in found[:1]
    ]


def _missing_measures(dataset: Dataset) -> list[Finding]:
    key = {*dataset.key_measures, *(name for kind in dataset.kinds for name in kind.key_measures)}
    trials: Counter[str] = Counter()
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for line in dataset.usable.index[dataset.usable["used"]]:
        own = {name: why for each in dataset.outcomes[line].values() for name, why in each.unavailable.items()}
        trials.update({why for name, why in own.items() if name in key})
        for name in (name for name in own if name in key):
            names[own[name]][name] = None
    return [
        Finding(Severity.INFO, "measures_missing", f"{some(names[why], 3)}: missing in {counted(count, 'trial')}.", why)
        for why, count in trials.most_common(MAX_REASONS)
    ]


def _missing_extras(tables: Tables) -> list[Finding]:
    reasons = dict.fromkeys(row["reason"] for row in tables.rows["not_computed"] if "pip install" in row["reason"])
    return [Finding(Severity.WARNING, "extra_missing", reason) for reason in reasons]


def _groups(dataset: Dataset) -> list[Finding]:
    findings = []
    if len(ungrouped := dataset.group_of.index[dataset.group_of == UNGROUPED]):
        observation = f"No group is given for {some(ungrouped)}, so the comparisons leave them out."
        findings.append(Finding(Severity.WARNING, "no_group", observation, "Fill in the group column."))
    here = dataset.usable[dataset.usable["used"] & (dataset.usable["visit"] == dataset.visit)]["subject"].unique()
    if len(dataset.group_of) > 1:
        if len(dataset.visit_names) > 1:
            observation = f"Groups and conditions are compared at {dataset.visit_names[dataset.visit]}."
            findings.append(Finding(Severity.INFO, "compared_visit", observation, "Choose another with --session."))
        if len(away := dataset.group_of.index.difference(list(here))):
            observation = f"The comparisons lack {some(away)}, with no usable trial in the compared visit."
            findings.append(Finding(Severity.WARNING, "not_in_comparison", observation))
        sizes = Counter(dataset.group_of[list(here)])
        if small := [f"{group} ({sizes[group]})" for group in dataset.groups if sizes[group] < SMALL_GROUP]:
            observation = f"There are under {SMALL_GROUP} people in: {some(small)}."
            advice = "Tests then miss all but very large effects, and quartiles, effect sizes and ICCs are rough."
            findings.append(Finding(Severity.WARNING, "small_groups", observation, advice))
    return findings
