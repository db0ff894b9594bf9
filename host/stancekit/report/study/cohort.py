"""Groups and conditions: their pictures, quartiles and tests."""

from collections.abc import Iterator, Sequence
from functools import partial

from stancekit.report.page import Picture
from stancekit.report.study import figures
from stancekit.report.study.blocks import Block, Cell, Chapter, Fold, Grid, capped
from stancekit.report.study.formats import NONE, is_missing, label, number, p_cell, p_phrase, p_text
from stancekit.report.study.rows import grouped, rows_of
from stancekit.report.svg import svg_figure
from stancekit.study.analyses.inference import FACTORIAL, KRUSKAL, MIXED
from stancekit.study.analyses.tables import Row
from stancekit.study.data.dataset import EVERYONE, WHOLE_PROTOCOL
from stancekit.study.result import Study
from stancekit.study.stats.results import present

MAX_PANELS = 12


def groups_chapter(study: Study) -> Chapter:
    dataset = study.dataset
    others = [name for name in dataset.key_measures if name not in dataset.headline]
    return Chapter(
        "Groups and conditions",
        [
            "Each person counts once in each condition, with the mean of their usable trials.",
            *_box_plots(study),
            *_quartiles(study, dataset.headline),
            Fold("Quartiles of the other tested measures", list(_quartiles(study, others))),
        ],
    )


def tests_chapter(study: Study) -> Chapter:
    dataset = study.dataset
    tables = ("anova", "assumptions", "posthoc", "rank_tests", "effect_sizes")
    anova, checks, posthoc, ranks, sizes = (grouped(rows_of(study, table), "measure") for table in tables)
    details = [
        Fold(
            label(dataset.measures[name]),
            [
                *map(_assumptions, checks.get(name, [])),
                _models(anova.get(name, [])),
                _pairs(sizes.get(name, []), posthoc.get(name, []), ranks.get(name, [])),
                _paper_pairs(posthoc.get(name, []), checks.get(name, [])),
            ],
        )
        for name in dataset.key_measures
    ]
    return Chapter(
        "Tests",
        [
            "Bold p values are under 0.05. None is adjusted for the number of measures.",
            *_overview(study, anova, checks),
            Fold("Each measure in full: checks, ANOVAs, post-hoc tests and effect sizes", details),
        ],
    )


def _box_plots(study: Study) -> list[Block]:
    dataset = study.dataset
    panels = {}
    for name in dataset.headline[:MAX_PANELS]:
        wide = dataset.by_condition(name)
        if len(wide) and figures.can_draw(dataset.groups, list(wide.columns)):
            panels[label(dataset.measures[name])] = {
                str(condition): {group: present(dataset.members(wide, group)[condition]) for group in dataset.groups}
                for condition in wide
            }
    if not panels:
        return []
    height_in = 0.3 + 2.3 * -(-len(panels) // figures.box_columns(panels))
    draw = partial(figures.box_plots, panels=panels, groups=dataset.groups)
    caption = f"Median and quartiles. Dots are people; above {figures.MAX_DOTS} in a group, only the outliers."
    return [Picture("Box plots", caption, svg_figure(draw, name="boxes", height_in=height_in))]


def _quartiles(study: Study, names: Sequence[str]) -> Iterator[Grid]:
    dataset = study.dataset
    summaries = grouped(rows_of(study, "descriptives"), "measure")
    by_columns: dict[tuple[str, ...], list[Sequence[Cell | str]]] = {}
    for name in (name for name in names if name in summaries):
        measure, cells = dataset.measures[name], grouped(summaries[name], "group", "condition")
        order = (*dataset.conditions.labels, WHOLE_PROTOCOL)
        conditions = tuple(each for each in order if any((group, each) in cells for group in dataset.groups))
        for place, group in enumerate(dataset.groups):
            own = (_quartile_cell(cells.get((group, each)), measure.decimals) for each in conditions)
            by_columns.setdefault(conditions, []).append(["" if place else label(measure), group, *own])
    for conditions, rows in by_columns.items():
        yield Grid("Median [quartiles]", ["Measure", "Group", *conditions], rows, labels=2)


def _quartile_cell(rows: list[Row] | None, decimals: int | None) -> Cell | str:
    if not rows:
        return NONE
    low, median, high = (number(rows[0][name], decimals) for name in ("q1", "median", "q3"))
    return Cell(median, f"[{low}, {high}], n = {rows[0]['n']}")


def _overview(study: Study, anova: dict[str, list[Row]], checks: dict[str, list[Row]]) -> Iterator[Grid]:
    by_terms: dict[tuple[str, ...], list[Sequence[Cell | str]]] = {}
    for name, rows in anova.items():
        p = {(row["method"], row["term"]): row["p"] for row in rows}
        terms = tuple(dict.fromkeys(term for method, term in p if method in (MIXED, FACTORIAL)))
        chosen = KRUSKAL if terms == ("group",) else checks[name][0]["chosen"] if name in checks else FACTORIAL
        cells = [p_cell(p.get((MIXED, term)), p_text(p.get((chosen, term)))) for term in terms]
        remark = next((row["note"] for row in rows if row["method"] == MIXED), "")
        methods = Cell("ANOVA" if terms == ("group",) else "mixed", "ANOVA" if chosen == FACTORIAL else KRUSKAL)
        by_terms.setdefault(terms, []).append([Cell(label(study.dataset.measures[name]), remark), methods, *cells])
    for terms, table in by_terms.items():
        caption = (
            "Above, the mixed model. Below it, Noamani's method: ANOVA, or where a check fails, Kruskal-Wallis, "
            "which has no interactions. That method takes one person's conditions as independent, so its p values "
            "can be far too small or too large. Rely on the mixed model."
        )
        single = terms == ("group",)
        title = "p values between groups" if single else "p values of each effect"
        yield Grid(title, ["Measure", "Method", *terms], table if terms else [], "" if single else caption, labels=2)


def _assumptions(row: Row) -> str:
    normality = "p ≤ 0.001" if row["ks_p"] < 0.00101 else p_phrase(row["ks_p"])  # where Lilliefors's table stops
    return (
        f"Kolmogorov-Smirnov D = {row['ks_statistic']:.3f} ({normality}) and Levene's W = "
        f"{row['levene_statistic']:.2f} ({p_phrase(row['levene_p'])}), so the paper's method is the {row['chosen']}."
    )


def _models(rows: list[Row]) -> Grid:
    table: list[Sequence[Cell | str]] = [
        [
            "" if place else Cell(method, f"n = {row['n']}. {row['note']}"),
            row["term"],
            f"{'H' if method == KRUSKAL else 'F'} = {number(row['statistic'], 2)}",
            ", ".join(f"{df:.4g}" for df in (row["df"], row["df_error"]) if not is_missing(df)),
            number(row["epsilon"], 2),
            number(row["partial_eta_squared"], 2),
            p_cell(row["p"]),
        ]
        for method, own in grouped(rows, "method").items()
        for place, row in enumerate(own)
    ]
    header = ["Method", "Effect", "Statistic", "df", "ε", "Partial η²", "p"]
    return Grid("Models", header, table, "Where ε is under 1, p has the Greenhouse-Geisser correction.", labels=2)


def _pairs(sizes: list[Row], posthoc: list[Row], ranks: list[Row]) -> Grid:
    keys = ("within", "a", "b")
    tukey = grouped([row for row in posthoc if row["method"] == "Tukey-Kramer"], *keys)
    by_size, by_rank = grouped(sizes, *keys), grouped(ranks, *keys)
    table: list[list[Cell | str]] = []
    for key in dict.fromkeys([*by_size, *tukey, *by_rank]):
        size, pair, rank = (each.get(key, [None])[0] for each in (by_size, tukey, by_rank))
        table.append(
            [
                f"{key[1]} − {key[2]}",
                key[0],
                number(pair["difference"]) if pair else NONE,
                Cell(number(size["cohens_d"], 2), size["band"]) if size else NONE,
                p_cell(pair["p"]) if pair else NONE,
                p_cell(rank["p_bonferroni"], rank["note"] or rank["test"]) if rank else NONE,
            ]
        )
    header = ["Comparison", "In", "Mean difference", "Cohen's d", "Tukey-Kramer p", "Wilcoxon p, Bonferroni"]
    return Grid("Pairs", header, capped(table, "effect_sizes"), labels=2)


def _paper_pairs(posthoc: list[Row], checks: list[Row]) -> Grid:
    method = "Dunn-Bonferroni" if checks and checks[0]["chosen"] == KRUSKAL else "Bonferroni t"
    table: list[list[Cell | str]] = [
        [row["term"], f"({row['a']}) − ({row['b']})", number(row["difference"]), p_cell(row["p"])]
        for row in posthoc
        if row["method"] == method and row["within"] == EVERYONE
    ]
    header = ["Effect", "Comparison", "Difference of " + ("means" if method == "Bonferroni t" else "medians"), "p"]
    return Grid(f"Noamani's post-hoc tests: {method}", header, capped(table, "posthoc"), labels=2)
