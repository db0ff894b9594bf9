"""A whole study as Python functions: a manifest or a table in, tables and a report out."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd
from joblib import Parallel, cpu_count, delayed

from stancekit.errors import InputError
from stancekit.findings import Finding, Severity, worst_first
from stancekit.phrases import some
from stancekit.result import Result
from stancekit.study import associations, change, checks, retest
from stancekit.study.assemble import assemble, find_visit
from stancekit.study.dataset import WHOLE_PROTOCOL, Dataset
from stancekit.study.describe import add_descriptives
from stancekit.study.inference import Sample, run_tests
from stancekit.study.manifest import Manifest, parse_manifest, read_manifest
from stancekit.study.options import Options
from stancekit.study.reference import Reference, add_percentiles, usual_reference_group
from stancekit.study.runner import Attempt, Progress, run_trials
from stancekit.study.sheet import Sheet
from stancekit.study.tables import Tables

MIN_PARALLEL_MEASURES = 8  # fewer are tested before a worker has loaded the statistics


@dataclass(frozen=True, kw_only=True, eq=False)
class Study(Result):
    """`tables` are tidy, by name; `measures` and `reliability` are always among them.

    The result's own `measures` count the people and trials. `inputs` are the files that it was made from.
    """

    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    dataset: Dataset = field(repr=False)
    inputs: tuple[Path, ...] = field(repr=False)

    @property
    def methods(self) -> str:
        """A paragraph for a paper, with the settings that were used."""
        from stancekit.study.report.methods import methods_paragraph

        return methods_paragraph(self)


def run_study(
    manifest: str | PathLike[str],
    *,
    cache: str | PathLike[str] | None = None,
    jobs: int | None = 1,
    progress: Progress | None = None,
    sacrum_forward: str | None = None,
    tibia_forward: str | None = None,
    date_order: str | None = None,
    measures: Sequence[str] = (),
    scores: Sequence[str] = (),
    session: str | None = None,
    reference: str | PathLike[str] | None = None,
    retest: str | PathLike[str] | None = None,
    keep_unreliable: bool = False,
) -> Study:
    """Analyse the trials of a manifest, or take a ready table of measures, and do what its design allows.

    `cache` is a folder that keeps finished trials between runs. `jobs=None` uses every core, and `progress`
    is called with the analyses done and their total. The forward axes serve rows that have none. The other
    arguments are the options of `stancekit study`. Raises `InputError` for a faulty manifest; a bad
    recording is listed in the `problems` table instead.
    """
    jobs = _workers(jobs)
    options = _options(measures, scores, session, reference, retest, keep_unreliable, date_order)
    parsed = read_manifest(Path(manifest), date_order=date_order)
    for column, axis in (("sacrum_forward", sacrum_forward), ("tibia_forward", tibia_forward)):
        for trial in parsed.trials if axis else ():
            trial.texts.setdefault(column, str(axis))
    attempts = run_trials(
        parsed.trials, cache_folder=None if cache is None else Path(cache), jobs=jobs, progress=progress
    )
    return _study(parsed, attempts, options, jobs)


def analyze_table(
    table: pd.DataFrame,
    *,
    date_order: str | None = None,
    measures: Sequence[str] = (),
    scores: Sequence[str] = (),
    session: str | None = None,
    reference: str | PathLike[str] | None = None,
    retest: str | PathLike[str] | None = None,
    keep_unreliable: bool = False,
) -> Study:
    """The statistics of a table with one row a trial, the manifest's columns and one column a measure."""
    options = _options(measures, scores, session, reference, retest, keep_unreliable, date_order)
    rows = [["" if pd.isna(cell) else str(cell) for cell in row] for row in table.itertuples(index=False)]
    sheet = Sheet("The table", [str(name).strip() for name in table.columns], dict(enumerate(rows, 2)), decimal=".")
    parsed = parse_manifest(sheet, folder=Path(), date_order=date_order)
    return _study(parsed, run_trials(parsed.trials, cache_folder=None, jobs=1), options, jobs=1)


def save_study(study: Study, folder: str | PathLike[str], *, jobs: int | None = 1) -> Path:
    """Write the report, the people's pages and the tables, all or none, and return the report's path."""
    from stancekit.study.output import write_study  # Matplotlib is slow to import

    write_study(study, Path(folder), jobs=_workers(jobs))
    return Path(folder) / "report.html"


def _workers(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    return int(min(jobs or cpu_count(), cpu_count()))


def _options(
    measures: Sequence[str],
    scores: Sequence[str],
    session: str | None,
    reference: str | PathLike[str] | None,
    retest: str | PathLike[str] | None,
    keep_unreliable: bool,
    date_order: str | None,
) -> Options:
    return Options(
        measures=[measures] if isinstance(measures, str) else list(measures),
        scores=[scores] if isinstance(scores, str) else list(scores),
        session=None if session is None else str(session),
        reference=None if reference is None else os.fspath(reference),
        retest=None if retest is None else os.fspath(retest),
        keep_unreliable=keep_unreliable,
        date_order=date_order,
    )


def _study(manifest: Manifest, attempts: Sequence[Attempt], options: Options, jobs: int) -> Study:
    dataset, findings = assemble(manifest, attempts, options)
    reference = _reference(dataset, options)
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
    for kind in dataset.kinds:
        if kind.add_tables is not None:
            kind.add_tables(dataset, tables)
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
            "analyses_computed": sum(each.outcome is not None and not each.reused for each in attempts),
            "analyses_reused": sum(each.reused for each in attempts),
        },
        findings=worst_first(findings),
        tables=_frames(dataset, tables),
        dataset=dataset,
        inputs=(*(Path(name) for name in named if name), *(path for t in manifest.trials for path in t.files.values())),
    )


def _start_tests(dataset: Dataset, jobs: int) -> Iterable[Tables]:
    """Workers test the measures while this process does the rest."""
    samples = [Sample.of(dataset, measure) for measure in dataset.key_measures]
    parallel = Parallel(jobs if len(samples) >= MIN_PARALLEL_MEASURES else 1, return_as="generator")
    tested: Iterable[Tables] = parallel(delayed(run_tests)(sample) for sample in samples)
    return tested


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


def _reference(dataset: Dataset, options: Options) -> Reference | None:
    named = options.reference
    if named is None:
        group = usual_reference_group(dataset)
        return None if group is None else Reference(dataset, group, group)
    for group in dataset.groups:
        if group.casefold() == named.casefold():
            return Reference(dataset, group, group)
    if not Path(named).is_file():
        raise InputError(f"--reference is {named!r}, which is no file and none of the groups ({some(dataset.groups)}).")
    table = read_manifest(Path(named), date_order=options.date_order)
    if table.names_files:
        raise InputError(f"{named}: --reference needs measures. Run that study first, and give its measures.csv.")
    other, _ = assemble(table, [], Options())
    group = other.groups[0] if len(other.groups) == 1 else usual_reference_group(other)
    if group is None:
        raise InputError(f"{named}: it has several groups ({some(other.groups)}). Keep one, or name it 'reference'.")
    return Reference(other, group, Path(named).name)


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
