"""The published groups, beside our own values where the protocol matches."""

from collections.abc import Iterable, Mapping, Sequence

from stancekit.report.study.blocks import Cell, Grid
from stancekit.report.study.formats import label, number
from stancekit.report.study.published_values import PUBLISHED
from stancekit.study.result import Study

Values = Mapping[str, Mapping[str, float | str]]  # by condition and measure


def published_grids(study: Study, ours: Iterable[tuple[str, Values]]) -> list[Grid]:
    """One table a paper whose conditions and measures the study shares. Text in `ours` is shown as it is."""
    dataset, ours, grids = study.dataset, list(ours), []
    for paper in PUBLISHED:
        conditions = [dataset.conditions.label_of(code) or "" for code in paper.conditions]
        rows: list[Sequence[Cell | str]] = []
        for name, groups in paper.values.items():
            own = [(who, [values.get(condition, {}).get(name) for condition in conditions]) for who, values in ours]
            if not (own := [(who, cells) for who, cells in own if any(cell is not None for cell in cells)]):
                continue
            measure = dataset.measures[name]
            for place, (who, cells) in enumerate(own):
                shown = (each if isinstance(each, str) else number(each, measure.decimals) for each in cells)
                rows.append(
                    ["" if place else label(measure), Cell(who, strong=True), *(Cell(t, strong=True) for t in shown)]
                )
            rows += [["", group, *map(_entry, entries)] for group, entries in groups.items()]
        header = ["Measure", "Group", *paper.conditions]
        grids.append(Grid(paper.source, header, rows, f"Published as {paper.statistic}. {paper.caveat}", labels=2))
    return grids


def _entry(numbers: tuple[float, ...]) -> str:
    if len(numbers) == 2:
        return f"{numbers[0]:g} ({numbers[1]:g})"
    low, median, high = (number(each, 3 if each > 1 else 2) for each in numbers)
    return f"{median} [{low}, {high}]"
