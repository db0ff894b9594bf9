"""From analysed trials to a `Study`: every analysis that the design allows, in the order of their tables."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from stancekit.files.manifests import Manifest
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.kinds import IMU, PLATE, WALKING
from stancekit.study.analyses import associations, change, checks, retest
from stancekit.study.analyses.describe import add_descriptives
from stancekit.study.analyses.ensemble import add_ensemble_coherence
from stancekit.study.analyses.inference import Sample, run_tests
from stancekit.study.analyses.reference import add_percentiles, find_reference
from stancekit.study.analyses.tables import Tables
from stancekit.study.analyses.walking import add_walking_tables
from stancekit.study.analyses.whitney import add_regressions
from stancekit.study.data.assemble import assemble, find_visit
from stancekit.study.data.dataset import WHOLE_PROTOCOL, Dataset
from stancekit.study.options import Options
from stancekit.study.result import Study
from stancekit.study.running.parallel import side_by_side
from stancekit.study.running.runner import Attempt, analysis_counts

MIN_PARALLEL_MEASURES = 8  # fewer are tested before a worker has loaded the statistics
# These also run on a ready table that has the kind's measures, where there are no curves.
_TABLES_OF_KIND = {IMU: add_ensemble_coherence, PLATE: add_regressions, WALKING: add_walking_tables}


def build_study(manifest: Manifest, attempts: Sequence[Attempt], options: Options, *, jobs: int) -> Study:
    dataset, findings = assemble(manifest, attempts, options)
    reference = find_reference(dataset, options)
    retest_visits, retest_errors = _retest_data(dataset, options.retest)
    tables, is_cohort = Tables(), len(dataset.group_of) > 1
    tested = _start_tests(dataset, jobs) if is_cohort else ()
    checks.add_problems(dataset, tables)
    if is_cohort:
        add_descriptives(dataset, tables)
        associations.add_correlations(dataset, tables)
        associations.add_group_comparisons(dataset, tables)
    findings += _add_retest_and_change(dataset, tables, retest_visits, retest_errors)
    if reference is not None:
        add_percentiles(dataset, tables, reference)
        findings += checks.other_method(dataset, "The reference", reference.dataset.method_versions)
    if retest_errors is not None:
        versions = {measure: [error.method_version] for (measure, _), error in retest_errors.items()}
        findings += checks.other_method(dataset, "The detectable change", versions)
    for kind in dataset.kinds:
        if kind in _TABLES_OF_KIND:
            _TABLES_OF_KIND[kind](dataset, tables)
    for each in tested:
        tables.extend(each)
    if is_cohort:
        associations.add_visit_tests(dataset, tables)
    findings += [*manifest.findings, *checks.study_findings(dataset, attempts, tables)]
    named = [manifest.where, options.reference, options.retest]
    return Study(
        command="study",
        settings=asdict(options)
        | {
            "manifest": manifest.where,
            "session": dataset.visit_names[dataset.visit],
            "reference": None if reference is None else reference.name,
            "measures": list(dataset.key_measures),
            "scores": list(dataset.scores),
        },
        measures={
            "people": len(dataset.group_of),
            "trials": len(dataset.trials),
            "trials_used": int(dataset.usable["used"].sum()),
            **analysis_counts(attempts),
        },
        findings=worst_first(findings),
        tables=_frames(dataset, tables),
        dataset=dataset,
        inputs=(*(Path(name) for name in named if name), *(path for t in manifest.trials for path in t.files.values())),
    )


def _start_tests(dataset: Dataset, jobs: int) -> Iterable[Tables]:
    """Workers test the measures while this process does the rest."""
    samples = [Sample.of(dataset, measure) for measure in dataset.key_measures]
    workers = jobs if len(samples) >= MIN_PARALLEL_MEASURES else 1
    return side_by_side(run_tests, ((sample,) for sample in samples), workers)


def _retest_data(dataset: Dataset, named: str | None) -> tuple[list[int] | None, change.Errors | None]:
    """`named` is an earlier study's reliability.csv, or the sessions between which no one should have changed."""
    if named is None:
        return None, None
    if Path(named).exists() or "," not in named:
        return None, change.read_errors(Path(named))
    return sorted({find_visit(dataset, session, "--retest") for session in named.split(",")}), None


def _add_retest_and_change(
    dataset: Dataset, tables: Tables, visits: list[int] | None, errors: change.Errors | None
) -> list[Finding]:
    retest.add_reliability(dataset, tables, visits or list(dataset.visit_names))
    if len(dataset.visit_names) > 1:
        change.add_changes(dataset, tables, errors or change.errors_in(tables.rows["reliability"], dataset.conditions))
    if not (visits or errors) and any(row["mdc_from"].startswith("sessions") for row in tables.rows["changes"]):
        observation = "Reliability and the detectable change take all sessions as retests of unchanged people."
        advice = "If people were treated in between, name the true retest sessions or an earlier study with --retest."
        return [Finding(Severity.INFO, "retest_assumed", observation, advice)]
    return []


def _frames(dataset: Dataset, tables: Tables) -> dict[str, pd.DataFrame]:
    frames = {"measures": dataset.trials.reset_index(drop=True), "reliability": pd.DataFrame(columns=retest.COLUMNS)}
    means = dataset.means.copy().reset_index()
    means.insert(1, "group", means["subject"].map(dataset.group_of))
    means.insert(2, "session", means["visit"].map(dataset.visit_names))
    whole = means["condition"] == WHOLE_PROTOCOL
    for name, rows in (("person_means", means[~whole]), ("protocol_scores", means[whole].drop(columns="condition"))):
        if len(rows):
            frames[name] = rows.dropna(how="all", axis=1).reset_index(drop=True)
    return frames | tables.frames()
