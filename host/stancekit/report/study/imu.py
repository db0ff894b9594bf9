"""The parts of a cohort's report that only two IMUs give: coherence curves and time in each strategy."""

from collections.abc import Sequence
from functools import partial

from stancekit.report.page import Picture
from stancekit.report.study import figures
from stancekit.report.study.blocks import Block, Cell, Chapter, Grid
from stancekit.report.study.formats import NONE, label, number
from stancekit.report.study.published import published_grids
from stancekit.report.study.published_values import BASTON
from stancekit.report.study.rows import grouped, rows_of
from stancekit.report.svg import svg_figure
from stancekit.study.analyses.tables import Row
from stancekit.study.result import Study


def imu_chapters(study: Study) -> list[Chapter]:
    summaries: dict[str, dict[str, dict[str, str]]] = {}
    for row in rows_of(study, "descriptives"):
        summaries.setdefault(row["group"], {}).setdefault(row["condition"], {})[row["measure"]] = _summary(row)
    context = published_grids(study, ((f"This study: {group}", values) for group, values in summaries.items()))
    return [
        Chapter("Trunk and leg", [*_coherence(study), _strategy_times(study, summaries)]),
        Chapter("Published groups", ["Context, not norms: the groups are small, and used other sensors.", *context]),
    ]


def _summary(row: Row) -> str:
    if row["measure"] in BASTON.values:
        return f"{number(row['mean'], 0)} ({number(row['sd'], 0)})"
    decimals = 3 if row["measure"] == "cancellation_index" else 2
    return f"{number(row['median'], decimals)} [{number(row['q1'], decimals)}, {number(row['q3'], decimals)}]"


def _coherence(study: Study) -> list[Block]:
    dataset = study.dataset
    curves = grouped(rows_of(study, "coherence_curves"), "condition", "group")
    conditions = [
        each for each in dataset.conditions.labels if any((each, group) in curves for group in dataset.groups)
    ]
    if not conditions or not figures.can_draw(dataset.groups, conditions):
        return []
    chance = {condition: float(dataset.by_condition("msc_chance")[condition].mean()) for condition in conditions}
    draw = partial(figures.ensemble_coherence, curves=curves, groups=dataset.groups, chance=chance)
    svg = svg_figure(draw, name="ensemble", height_in=0.4 + 2.2 * figures.panel_grid(len(chance))[0])
    caption = "Mean and standard deviation over people. The dotted line is what unrelated signals of this length give."
    return [Picture("Ensemble coherence", caption, svg)]


def _strategy_times(study: Study, summaries: dict[str, dict[str, dict[str, str]]]) -> Grid:
    dataset = study.dataset
    names = [name for name in BASTON.values if name in dataset.measures]
    conditions = [str(each) for each in dataset.by_condition(names[0])] if names else []
    rows: list[Sequence[Cell | str]] = [
        [
            "" if place else label(dataset.measures[name]),
            group,
            *(own.get(condition, {}).get(name, NONE) for condition in conditions),
        ]
        for name in names
        for place, (group, own) in enumerate(summaries.items())
    ]
    caption = "Mean (SD) over people, as in Baston's table 1."
    return Grid("Time in each strategy", ["Measure", "Group", *conditions], rows, caption, labels=2)
