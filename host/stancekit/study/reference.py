"""Percentiles against the user's own reference group."""

import re
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array
from stancekit.study.dataset import Dataset
from stancekit.study.tables import Tables

MIN_REFERENCE_PEOPLE = 5
_USUAL_NAMES = re.compile(r"(healthy)?(controls?|ctrl?|con|hc)|healthy|ref(erence)?|ablebodied|ab|norm(s|al|ative)?|td")


@dataclass(frozen=True)
class Reference:
    """A group at its dataset's compared visit. The dataset may be that of another study."""

    dataset: Dataset
    group: str
    name: str


def usual_reference_group(dataset: Dataset) -> str | None:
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
