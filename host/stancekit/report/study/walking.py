"""The parts of a cohort's report that only walking gives."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from stancekit.model.catalogue.walking import AXES
from stancekit.report.page import Picture
from stancekit.report.study import walking_figures as figures
from stancekit.report.study.blocks import Block, Cell, Chapter, Fold, Grid, capped
from stancekit.report.study.figures import COLOURS
from stancekit.report.study.formats import NONE, label, number, p_cell, p_phrase
from stancekit.report.study.rows import grouped, rows_of
from stancekit.report.svg import svg_figure
from stancekit.report.walking.page import PUBLISHED
from stancekit.signals.runs import runs
from stancekit.study.analyses.tables import Row
from stancekit.study.result import Study
from stancekit.walking.groups import ALPHA, LOESS_SPAN


def walking_chapters(study: Study) -> list[Chapter]:
    curves: dict[str, figures.Curves] = {}
    for (name, *cell), rows in grouped(rows_of(study, "walking_curves"), "curve", "group", "condition").items():
        curves.setdefault(name, {})[_name(study, *cell)] = np.array([[row["mean"], row["sd"]] for row in rows]).T
    if len(curves.get("dn", {})) > len(COLOURS):
        curves = {}
    return [
        Chapter("D_N through the gait cycle", _balance(study, curves)),
        Chapter("The centre of mass in walking", [*_trajectories(curves), *_spm(study), _performance(study)]),
        Chapter("Cyclograms", _cyclograms(curves)),
    ]


def _name(study: Study, group: str, condition: str) -> str:
    dataset = study.dataset
    parts = [group] * (len(dataset.groups) > 1) + [condition] * (len(dataset.conditions.labels) > 1)
    return ", ".join(parts) or condition


def _balance(study: Study, curves: dict[str, figures.Curves]) -> list[Block]:
    blocks: list[Block] = []
    if "dn" in curves:
        caption = (
            "Mean and standard deviation over people. Each person's cycle starts on the side with the lower D_N at "
            f"heel strike, and is smoothed by LOESS over {100 * LOESS_SPAN:.0f} % of the cycle. {PUBLISHED}"
        )
        draw = partial(figures.mean_curves, panels={"D_N": curves["dn"]}, names=list(curves["dn"]), toe_off=False)
        blocks.append(Picture("Mean curves", caption, svg_figure(draw, name="dn-curves", height_in=3.2)))
    families: dict[str, dict[str, list[Row]]] = {}
    keys = ("between", "group_a", "condition_a", "group_b", "condition_b")
    for (between, *cells), rows in grouped(rows_of(study, "dn_tests"), *keys).items():
        families.setdefault(between, {})[f"{_name(study, *cells[:2])} against {_name(study, *cells[2:])}"] = rows
    if families and max(map(len, families.values())) <= len(COLOURS):
        caption = (
            "Welch's test at each point. Below the black line, p is under 0.05 divided by the panel's comparisons. As "
            "in the paper, the line does not correct for testing 101 points, and conditions are taken as unpaired."
        )
        svg = svg_figure(partial(figures.ln_p_curves, families=families), name="dn-tests", height_in=3.4)
        blocks.append(Picture("Where the curves differ", caption, svg))
    spans: list[Sequence[Cell | str]] = [
        [pair, _spans([bool(row["significant"]) for row in rows]), number(rows[0]["ln_limit"], 2)]
        for family in families.values()
        for pair, rows in family.items()
    ]
    return [*blocks, Grid("", ["Comparison", "Below the line (% of the cycle)", "Line (ln p)"], spans)]


def _spans(significant: list[bool]) -> str:
    spans = runs(np.array(significant))
    return ", ".join(f"{first}–{last - 1}" if last - first > 1 else str(first) for first, last in spans) or "nowhere"


def _trajectories(curves: dict[str, figures.Curves]) -> list[Block]:
    panels = {f"{name} (% of height)": curves.get(f"com_{axis}_pct_height", {}) for axis, name in AXES.items()}
    if not all(panels.values()):
        return []
    caption = "Mean and standard deviation over people. ML is toward the cycle's own side; the dotted line is toe-off."
    draw = partial(figures.mean_curves, panels=panels, names=list(curves["dn"]), toe_off=True)
    return [Picture("Mean trajectories", caption, svg_figure(draw, name="com-curves", height_in=3.0))]


def _spm(study: Study) -> list[Block]:
    title = "Statistical parametric mapping"
    maps = grouped(rows_of(study, "spm_curves"), "group", "a", "b")
    if not maps:
        reasons = dict.fromkeys(row["reason"] for row in rows_of(study, "not_computed") if row["analysis"] == "SPM")
        return [Picture(title, " ".join(reasons))] * bool(reasons)
    clusters = grouped(rows_of(study, "spm_clusters"), "group", "a", "b", "phase", "axis")
    names = {key: f"{_name(study, *key[:2])} minus {key[2]}" for key in maps}
    columns = [(phase, axis) for phase in ("stance", "swing") for axis in AXES]
    rows: list[Sequence[Cell | str]] = []
    for key, name in names.items():
        found = [clusters.get((*key, *column), []) for column in columns]
        for place in range(max(1, *map(len, found))):
            cells = [_cluster(own[place]) if place < len(own) else "" if place else NONE for own in found]
            rows.append(["" if place else f"{name} (n = {maps[key][0]['n']})", *cells])
    draw = partial(figures.spm_curves, maps={names[key]: grouped(own, "axis") for key, own in maps.items()})
    caption = (
        "Non-parametric paired t between the two conditions' CoM curves (spm1d), two-tailed at 0.05. The shaded "
        "clusters pass the dashed threshold, which allows for the whole cycle but not for the several maps."
    )
    return [
        Picture(title, caption, svg_figure(draw, name="spm", height_in=0.3 + 1.9 * len(maps))),
        Grid(
            "Clusters (% of the cycle)",
            ["Comparison", *(f"{phase.capitalize()}, {AXES[axis]}" for phase, axis in columns)],
            rows,
            "As in Mohammadzada's table 3. A cluster stands under the phase that holds its middle. Bold is "
            "p < 0.05; with few people, a cluster can pass the threshold and miss that.",
        ),
    ]


def _cluster(row: Row) -> Cell:
    return Cell(f"{row['start_pct']:.0f}–{row['end_pct']:.0f}", p_phrase(row["p"]), strong=row["p"] < ALPHA)


def _performance(study: Study) -> Fold:
    measures = study.dataset.measures
    rows: list[list[Cell | str]] = [
        [
            label(measures[row["against"]]),
            label(measures[row["measure"]]),
            _name(study, row["group"], row["condition"]),
            Cell(number(row["rho"], 2), f"n = {row['n']}"),
            p_cell(row["p"]),
        ]
        for row in rows_of(study, "walking_correlations")
    ]
    header = ["Against", "Measure", "In", "rho", "p"]
    grid = Grid("", header, capped(rows, "walking_correlations"), "The p values are not adjusted.", labels=3)
    return Fold("Spearman's rho of CoM path against speed and placement error", [grid])


def _cyclograms(curves: dict[str, figures.Curves]) -> list[Block]:
    side = next((side for side in ("right", "left") if f"knee_{side}_deg" in curves), None)
    if side is None:
        return []
    hip, knee, ankle = (curves[f"{joint}_{side}_deg"] for joint in ("hip", "knee", "ankle"))
    draw = partial(figures.mean_cyclograms, hip=hip, knee=knee, ankle=ankle, names=list(curves["dn"]))
    caption = "Means over people, centred. Solid in stance and dashed in swing; the dot is heel strike."
    return [Picture(f"The {side} leg", caption, svg_figure(draw, name="mean-cyclograms", height_in=3.5))]
