"""Percentiles against the user's own reference group."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stancekit.arrays import Array
from stancekit.errors import InputError
from stancekit.phrases import some
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.assemble import assemble
from stancekit.study.data.dataset import Dataset
from stancekit.study.manifest import read_manifest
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


def percentile(value: float, others: Array) -> float:
    """The share of `others` below the value, counting half of those that equal it."""
    return float(50 * (np.sum(others < value) + np.sum(others <= value)) / len(others))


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
            names, scores = people.index.to_numpy(), people.to_numpy(float)
            for (subject, visit, _), value in zip(values.index, values, strict=True):
                others = scores[names != subject] if source is dataset else scores
                tables.add(
                    "percentiles",
                    subject=subject,
                    session=dataset.visit_names[visit],
                    condition=condition,
                    measure=measure,
                    value=value,
                    percentile=percentile(value, others),
                    reference_n=len(others),
                )
