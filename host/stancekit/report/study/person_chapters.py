"""One person's page: conditions side by side, the senses, change across visits, and context."""

from collections.abc import Iterator, Sequence

from stancekit.files.manifests.conditions import DESCRIPTIONS
from stancekit.model.catalogue.study import PROTOCOL_SECTIONS
from stancekit.report.study.blocks import Cell, Chapter, Fold, Grid
from stancekit.report.study.formats import is_missing, label, number
from stancekit.report.study.person import Person, leading_changes, visit_title
from stancekit.report.study.published import published_grids
from stancekit.report.study.rows import grouped
from stancekit.study.analyses.change import REAL, SAME_DAY
from stancekit.study.analyses.tables import Row
from stancekit.study.data.dataset import WHOLE_PROTOCOL
from stancekit.study.result import Study

MAX_VISITS_SHOWN = 4  # side by side; the trends show them all


def person_chapters(study: Study, person: Person) -> list[Chapter]:
    dataset, visits = study.dataset, list(person.values)
    others = [name for name in dataset.key_measures if name not in dataset.headline]
    shown = visits if len(visits) <= MAX_VISITS_SHOWN else [visits[0], *visits[1 - MAX_VISITS_SHOWN :]]
    reference = study.settings["reference"]
    ranks = f" P is the percentile in the reference group ({reference})." * bool(person.percentiles)
    context = published_grids(study, {person.subject: person.latest}.items())
    return [
        Chapter(
            "Conditions side by side",
            [
                f"Means of the usable trials. Bars share a scale along each row.{ranks}",
                *(_side_by_side(study, person, visit, dataset.headline) for visit in reversed(shown)),
                Fold("The other measures", [_side_by_side(study, person, visit, others) for visit in reversed(shown)]),
            ],
        ),
        Chapter("Sensory scores", list(_score_grids(study, person, shown))),
        Chapter(
            "Across visits",
            [
                "A change from the first visit to the last is called real only beyond the minimal detectable change "
                "(MDC95) between sessions. The grey band is that much either side of the first visit. Even then, 1 "
                "unchanged value in 20 crosses it by chance, and a real change need not matter clinically.",
                *_change_grids(study, person),
            ],
        ),
        Chapter("Published groups", ["Context, not norms. This person's values are from the last visit.", *context]),
    ]


def _side_by_side(study: Study, person: Person, visit: int, names: Sequence[str]) -> Grid:
    dataset, values = study.dataset, person.values[visit]
    trials = grouped([trial for trial in person.trials if trial["visit"] == visit], "condition")
    conditions = [condition for condition in dataset.conditions.labels if condition in trials]
    session = dataset.visit_names[visit]
    rows: list[Sequence[Cell | str]] = []
    if any(condition in dataset.conditions.codes for condition in conditions):
        rows.append(["", *(Cell(note=DESCRIPTIONS.get(dataset.conditions.codes.get(c, ""), "")) for c in conditions)])
    rows.append(["Trials", *(_trial_count(trials[condition]) for condition in conditions)])
    heading_rows = len(rows)
    for name in names:
        measure, own = dataset.measures[name], [values.get(condition, {}).get(name) for condition in conditions]
        if all(value is None for value in own):
            continue
        reach = max(abs(value) for value in own if value is not None) or 1
        cells = [
            Cell(
                number(value, measure.decimals),
                _rank(person.percentiles.get((session, condition, name))),
                bar=None if value is None else value / reach,
            )
            for condition, value in zip(conditions, own, strict=True)
        ]
        rows.append([label(measure), *cells])
        if name == "strategy_index" and own[0] is not None and len(own) > 1:
            shifts = ("" if value is None else f"{value - own[0]:+z.2f}" for value in own[1:])
            rows.append([f"Change from {conditions[0]}", "", *shifts])
    title = visit_title(study, person, visit) if len(person.values) > 1 else ""
    return Grid(title, ["Measure", *conditions], rows if len(rows) > heading_rows else [])


def _trial_count(trials: list[Row]) -> Cell:
    others = grouped([trial for trial in trials if trial["status"] not in ("ok", "caution")], "status")
    return Cell(str(len(trials)), ", ".join(f"{len(rows)} {status}" for status, rows in others.items()))


def _rank(row: Row | None) -> str:
    return "" if row is None else f"P{row['percentile']:.0f} (n = {row['reference_n']})"


def _score_grids(study: Study, person: Person, visits: list[int]) -> Iterator[Grid]:
    scores = [person.values[visit].get(WHOLE_PROTOCOL, {}) for visit in visits]
    sessions = [study.dataset.visit_names[visit] for visit in visits]
    for section in PROTOCOL_SECTIONS:
        if any(measure.name in own for measure in section.measures for own in scores):
            rows: list[Sequence[Cell | str]] = [
                [
                    label(measure),
                    measure.meaning,
                    *(
                        Cell(
                            number(own.get(measure.name), measure.decimals),
                            _rank(person.percentiles.get((session, WHOLE_PROTOCOL, measure.name)))
                            if measure.name in own
                            else "lacks a condition",
                            strong=True,
                        )
                        for session, own in zip(sessions, scores, strict=True)
                    ),
                ]
                for measure in section.measures
            ]
            header = ["Score", "Meaning", *(sessions if len(person.values) > 1 else ["Value"])]
            yield Grid(section.title, header, rows, f"{section.source}.", labels=2)


def _change_grids(study: Study, person: Person) -> Iterator[Grid]:
    dataset = study.dataset
    slopes = {(row["condition"], row["measure"]): row for row in person.trends}
    by_condition = grouped(leading_changes(study, person), "condition")
    for condition in (each for each in (WHOLE_PROTOCOL, *dataset.conditions.labels) if each in by_condition):
        rows: list[Sequence[Cell | str]] = []
        for row in by_condition[condition]:
            measure = dataset.measures[row["measure"]]
            history = {
                visit: own[condition][measure.name]
                for visit, own in person.values.items()
                if measure.name in own.get(condition, {})
            }
            rows.append(
                [
                    label(measure),
                    Cell(number(row["before"], measure.decimals), row["from_session"]),
                    Cell(number(row["after"], measure.decimals), row["to_session"]),
                    _trend(history, row["mdc95"], slopes.get((condition, measure.name))),
                    f"{'+' * (row['change'] > 0)}{number(row['change'])}",
                    Cell(number(row["mdc95"]), row["mdc_from"]),
                    Cell(row["verdict"], strong=row["verdict"] in (REAL, SAME_DAY)),
                ]
            )
        title = "Protocol scores" if condition == WHOLE_PROTOCOL else condition
        yield Grid(title, ["Measure", "First", "Last", "Trend", "Change", "MDC95", "Verdict"], rows)


def _trend(history: dict[int, float], mdc: float, slopes: Row | None) -> Cell:
    visits, values = list(history), list(history.values())
    edges = [] if is_missing(mdc) else [values[0] - mdc, values[0] + mdc]
    reach = values + (edges or [0.0])  # with nothing for scale, the least change would fill the picture
    low = min(reach)
    span = max(reach) - low or 1
    points = [
        ((visit - visits[0]) / (visits[-1] - visits[0]), (value - low) / span) for visit, value in history.items()
    ]
    note = ""
    if slopes is not None:
        per_month = slopes["slope_per_30_days"]
        note = (
            f"{number(slopes['slope_per_visit'])} a visit"
            if is_missing(per_month)
            else f"{number(per_month)} in 30 days"
        )
    return Cell(note=note, trend=points, band=((edges[0] - low) / span, (edges[1] - low) / span) if edges else None)
