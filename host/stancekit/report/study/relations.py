"""A cohort's reliability, and its measures against clinical scores."""

from collections.abc import Callable, Iterator, Sequence

from stancekit.report.study.blocks import Block, Cell, Chapter, Fold, Grid
from stancekit.report.study.formats import NONE, is_missing, label, number, p_cell, p_phrase, p_text
from stancekit.report.study.rows import grouped, rows_of
from stancekit.study.analyses.tables import Row
from stancekit.study.data.dataset import EVERYONE
from stancekit.study.result import Study
from stancekit.study.stats.results import ALPHA


def reliability_chapter(study: Study) -> Chapter:
    rows = rows_of(study, "reliability")
    if not rows:
        return Chapter("Reliability", [])
    pooled = " Groups are pooled, which raises an ICC where they differ." * (len(study.dataset.groups) > 1)
    trials = rows_of(study, "reliability_trials")
    by_group = grouped(rows_of(study, "reliability_by_group"), "group")
    return Chapter(
        "Reliability",
        [
            f"Across {rows[0]['across']}, with 95 % intervals. Under 0.4 is poor, to 0.6 fair, to 0.75 good, and from "
            f"there excellent (bold).{pooled}",
            *_matrices(study, rows, "ICC(2,k): agreement of the mean of the repeats (Noamani)", _icc("2_k")),
            Fold(
                "ICC(3,1): two-way mixed, consistency of a single repeat (Whitney)",
                list(_matrices(study, rows, "", _icc("3_1"))),
            ),
            Fold("Minimal detectable change (MDC95) and SEM", _error_blocks(study, rows)),
            Fold(
                "ICC(2,k) by group",
                [grid for g, own in by_group.items() for grid in _matrices(study, own, g, _icc("2_k"))],
            ),
            Fold("ICC(3,1) across the trials of one visit", list(_matrices(study, trials, "", _icc("3_1")))),
        ],
    )


def clinical_chapter(study: Study) -> Chapter:
    comparisons: list[Sequence[Cell | str]] = [
        [row["variable"], row["summary"], Cell(row["test"], number(row["statistic"], 2)), _comparison_p(row)]
        for row in rows_of(study, "group_comparisons")
    ]
    everyone = [row for row in rows_of(study, "correlations") if row["group"] == EVERYONE]
    correlations = [
        Fold(f"Spearman's rho against {score}", list(_matrices(study, own, "", _rho)))
        for score, own in grouped(everyone, "score").items()
    ]
    note = (
        "Correlations are over everyone, and their p values are not adjusted. correlations.csv also has each group's."
    )
    return Chapter(
        "Age and clinical scores",
        [
            Grid("Do the groups differ?", ["Variable", "Groups", "Test", "p"], comparisons, labels=2),
            *correlations,
            note * bool(correlations),
        ],
    )


def regression_chapters(study: Study) -> list[Chapter]:
    rows, measures = rows_of(study, "regression"), study.dataset.measures
    conditions = list(grouped(rows, "condition"))
    table: list[Sequence[Cell | str]] = []
    for (outcome, cop_trials, acc_trials), own in grouped(rows, "outcome", "cop_trials", "acc_trials").items():
        cells = {row["condition"]: _fit(row) for row in own}
        if "_ap_" in outcome:
            table.append([measures[outcome].label, cop_trials, acc_trials, *(cells.get(c, NONE) for c in conditions)])
    caption = (
        "R² of the plate's COP on the sacrum's acceleration, with age as a covariate where its p is shown, as in "
        "Whitney's table 2. Bold where the acceleration's slope has p < 0.05. regression.csv also has the ML axis."
    )
    header = ["Measure", "COP from", "Acceleration from", *conditions]
    return [Chapter("Acceleration against the force plate", [Grid("", header, table, caption, labels=3)])]


def _comparison_p(row: Row) -> Cell:
    if not is_missing(row.get("fisher_p")):
        return p_cell(row["p"], f"Fisher: {p_text(row['fisher_p'])}")
    return p_cell(row["p"], "" if is_missing(row.get("note")) else row["note"])


def _fit(row: Row) -> Cell:
    age = "" if is_missing(row["age_p"]) else f", age {p_phrase(row['age_p'])}"
    return Cell(number(row["r_squared"], 2), f"n = {row['n']}{age}", strong=row["slope_p"] < ALPHA)


def _matrices(study: Study, rows: list[Row], title: str, cell: Callable[[Row], Cell]) -> Iterator[Grid]:
    """The key measures down and the conditions across: one table for each set of conditions."""
    by_measure = grouped(rows, "measure")
    tables: dict[tuple[str, ...], list[Sequence[Cell | str]]] = {}
    for name in (name for name in study.dataset.key_measures if name in by_measure):
        own = by_measure[name]
        conditions = tuple(row["condition"] for row in own)
        tables.setdefault(conditions, []).append([label(study.dataset.measures[name]), *map(cell, own)])
    for place, (conditions, table) in enumerate(tables.items()):
        yield Grid("" if place else title, ["Measure", *conditions], table)


def _icc(form: str) -> Callable[[Row], Cell]:
    def cell(row: Row) -> Cell:
        if is_missing(row["n"]):
            return Cell(NONE, row["note"])
        value, low, high = (row[f"icc_{form}{end}"] for end in ("", "_low", "_high"))
        band = row[f"band_{form}"]
        shown = "< 0" if is_missing(value) else number(value, 2)
        start = "< −1" if is_missing(low) or low < -1 else number(low, 2)
        return Cell(f"{shown} {band}", f"{start} to {number(high, 2)}, n = {row['n']:.0f}", strong=band == "excellent")

    return cell


def _error_blocks(study: Study, rows: list[Row]) -> list[Block]:
    """An MDC holds only for values that rest on as many trials as it does."""
    if rows[0]["across"] == "sessions":
        note = "These are for the change between two sessions, each the mean of its trials, as in the other tables."
        return [note, *_matrices(study, rows, "For the mean of a session's trials", _error_of_mean)]
    note = (
        "The other tables use each person's mean of their trials, whose error is that of one trial over the root of "
        "their number. Both come from the trials of one visit, so they miss the variation between days."
    )
    return [
        note,
        *_matrices(study, rows, "For the mean of the trials, as in the other tables", _error_of_mean),
        *_matrices(study, rows, "For one trial", _error),
    ]


def _error_of_mean(row: Row) -> Cell:
    trials = row["trials_in_mean"]
    basis = "" if is_missing(trials) else ", one trial" if trials == 1 else f", mean of {trials:.3g} trials"
    return Cell(number(row["mdc95_of_mean"]), f"SEM {number(row['sem_of_mean'])}{basis}")


def _error(row: Row) -> Cell:
    return Cell(number(row["mdc95"]), f"SEM {number(row['sem'])}")


def _rho(row: Row) -> Cell:
    return Cell(number(row["rho"], 2), f"{p_phrase(row['p'])}, n = {row['n']}", strong=row["p"] < ALPHA)
