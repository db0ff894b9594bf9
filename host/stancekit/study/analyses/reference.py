"""Percentiles against the user's own reference group."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from stancekit.files.manifests import read_manifest
from stancekit.model.errors import InputError
from stancekit.model.phrases import some
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.assemble import assemble
from stancekit.study.data.dataset import Dataset
from stancekit.study.options import Options

MIN_REFERENCE_PEOPLE = 5
_USUAL_NAMES = re.compile(r"(healthy)?(controls?|ctrl?|con|hc)|healthy|ref(erence)?|ablebodied|ab|norm(s|al|ative)?|td")


@dataclass(frozen=True)
class Reference:
    """A group at its dataset's compared visit. The dataset may be that of another study."""

    dataset: Dataset
    group: str
    name: str


def find_reference(dataset: Dataset, options: Options) -> Reference | None:
    """The group or the earlier study's table that is named, else a group with a usual name."""
    named = options.reference
    if named is None:
        group = _usual_group(dataset)
        return None if group is None else Reference(dataset, group, group)
    for group in dataset.groups:
        if group.casefold() == named.casefold():
            return Reference(dataset, group, group)
    if not Path(named).is_file():
        raise InputError(f"--reference is {named!r}, which is no file and none of the groups ({some(dataset.groups)}).")
    table = read_manifest(Path(named), date_order=options.date_order)
    if table.names_files:
        raise InputError(f"{named}: --reference needs measures. Run that study first, and give its measures.csv.")
    other, _ = assemble(table, [], Options.of({}))
    group = other.groups[0] if len(other.groups) == 1 else _usual_group(other)
    if group is None:
        raise InputError(f"{named}: it has several groups ({some(other.groups)}). Keep one, or name it 'reference'.")
    return Reference(other, group, Path(named).name)


def _usual_group(dataset: Dataset) -> str | None:
    """The one group with a name such as control or healthy."""
    found = [group for group in dataset.groups if _USUAL_NAMES.fullmatch(re.sub(r"[\W_]+", "", group.casefold()))]
    return found[0] if len(found) == 1 else None


def percentile(value: float, ordered: Sequence[float], *, without: float | None) -> float:
    """The share of `ordered` below the value, counting half of those that equal it, and leaving one of them out."""
    halves, count = bisect_left(ordered, value) + bisect_right(ordered, value), len(ordered)
    if without is not None:
        halves, count = halves - (without < value) - (without <= value), count - 1
    return 50 * halves / count


def add_percentiles(dataset: Dataset, tables: Tables, reference: Reference) -> None:
    """For every visit. A member of the reference group is compared with the other members."""
    source = reference.dataset
    for measure in dataset.key_measures:
        if measure not in source.measures:
            tables.skip("percentiles", measure, "The reference has no such measure.")
            continue
        wide = source.members(source.by_condition(measure), reference.group)
        known = {source.conditions.identity(str(name)): column.dropna() for name, column in wide.items()}
        for condition, values in dataset.means[measure].dropna().groupby(level="condition", sort=False):
            people = known.get(dataset.conditions.identity(str(condition)))
            if people is None or len(people) < MIN_REFERENCE_PEOPLE:
                tables.skip("percentiles", measure, f"Needs {MIN_REFERENCE_PEOPLE} reference people.", str(condition))
                continue
            ordered, own_value = sorted(people), people.to_dict() if source is dataset else {}
            for (subject, visit, _), value in zip(values.index, values, strict=True):
                own = own_value.get(subject)
                tables.add(
                    "percentiles",
                    subject=subject,
                    session=dataset.visit_names[visit],
                    condition=condition,
                    measure=measure,
                    value=value,
                    percentile=percentile(value, ordered, without=own),
                    reference_n=len(ordered) - (own is not None),
                )
