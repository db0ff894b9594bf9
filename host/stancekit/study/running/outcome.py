"""What goes into the analysis of one row, and what a study keeps of it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.options import Option


@dataclass(frozen=True)
class Inputs:
    """The cells of one row that its kind asked for. They alone decide whether a stored outcome still holds."""

    files: Mapping[str, Path]
    numbers: Mapping[str, float]
    texts: Mapping[str, str]

    def arguments(self, options: Iterable[Option], **pairs: tuple[float, float]) -> dict[str, Any]:
        """The options that the row gives, by their names in Python. `pairs` fill in the empty half of a pair."""
        cells: dict[str, Any] = {**self.files, **self.numbers, **self.texts}
        cells |= {name: _axis(cell, name) for name, cell in self.texts.items() if name.endswith(("_forward", "_left"))}
        arguments = {}
        for option in (each for each in options if any(column in cells for column in each.columns)):
            defaults = pairs.get(option.argument, (None, None))
            values = tuple(cells.get(*each) for each in zip(option.columns, defaults, strict=False))
            if None in values:
                raise InputError(
                    f"The row needs both {' and '.join(option.columns)}. Fill in the other, or empty both."
                )
            arguments[option.argument] = values if values[1:] else values[0]
        return arguments


def _axis(cell: str, column: str) -> str:
    """A spreadsheet takes +x for a formula, so x+ and what it makes of +x are read too."""
    if cell.startswith("#"):
        raise InputError(f"{column} is {cell}: the spreadsheet took the axis for a formula. Write x+ or z- instead.")
    return re.sub(r"^([xyzXYZ])\s*([-+])$", r"\2\1", cell.lstrip("'="))


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a study keeps of one analysis: small, and storable as JSON.

    `setup` holds what must stay the same for two trials to compare, under names that people can read.
    """

    measures: Mapping[str, float | None]
    unavailable: Mapping[str, str] = field(default_factory=dict)
    intervals: Mapping[str, Sequence[float]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    setup: Mapping[str, str | float] = field(default_factory=dict)
    curves: Mapping[str, Any] = field(default_factory=dict)
