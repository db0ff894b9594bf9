"""Turns computed values into a result's measures and its reasons for the missing ones."""

import math
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from stancekit.model.catalogue.measure import Section

Values: TypeAlias = dict[str, float | str]  # text stands for a missing value and says why

NO_MOVEMENT = "There is no movement in this direction."


def reasons(obstacles: Mapping[Section, str]) -> Values:
    """Each section's obstacle, as the value of every measure in it."""
    return {measure.name: why for section, why in obstacles.items() for measure in section.measures}


def in_catalogue_order(values: Values, sections: Iterable[Section]) -> tuple[dict[str, float | None], dict[str, str]]:
    """The sections' measures, and the reason for each one that is None."""
    measures: dict[str, float | None] = {}
    unavailable = {}
    for name in (measure.name for section in sections for measure in section.measures):
        value = values[name]
        if isinstance(value, str) or not math.isfinite(value):
            measures[name], unavailable[name] = None, value if isinstance(value, str) else NO_MOVEMENT
        else:
            measures[name] = value if type(value) is int else float(value)
    return measures, unavailable
