"""What every reader of inertial sensors is given, and what it delivers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias

from stancekit.files.tables.sources import Bundle, Sheet
from stancekit.model.arrays import Array
from stancekit.model.findings import Finding
from stancekit.model.sensor_recording import Clock

Quantity: TypeAlias = Literal["acc", "gyr"]

QUANTITY_WORDS: dict[Quantity, str] = {"acc": "acc(?:el(?:eration|erometer)?)?", "gyr": "gyr(?:o(?:scope)?)?"}


@dataclass(frozen=True, eq=False)
class Stream:
    """Rows of x, y and z at rising times. `to_si` is the size of their unit, or None if none is stated.

    Where acceleration is a sum of parts, `in_unit` gives it again with the linear part in a unit of another size.
    """

    time_s: Array
    values: Array
    to_si: float | None
    in_unit: Callable[[float], "Stream"] | None = None


@dataclass(frozen=True, eq=False)
class Samples:
    """All that a file holds for one sensor. `is_inverted` is None where the sign of acceleration is in doubt.

    `columns` has a table's column names, each with what it was taken for, or with nothing.
    """

    acc: Stream | None
    gyr: Stream | None
    clock: Clock
    findings: tuple[Finding, ...] = ()
    forward: str | None = None
    is_inverted: bool | None = False
    columns: tuple[tuple[str, str], ...] = ()

    def dated(self, to_unix_s: Callable[[Array], Array]) -> "Samples":
        """The same samples on the device's date and time."""
        acc, gyr = (each and replace(each, time_s=to_unix_s(each.time_s)) for each in (self.acc, self.gyr))
        return replace(self, acc=acc, gyr=gyr, clock=replace(self.clock, kind="wall"))


@dataclass(frozen=True, eq=False)
class Context:
    """Where a sheet was found. `expects` settles columns that are named only x, y and z."""

    name: str
    bundle: Callable[[], Bundle]
    expects: Quantity = "acc"

    @property
    def folder(self) -> str:
        return self.name.removesuffix(PurePosixPath(self.name).name)

    def beside(self) -> dict[str, str]:
        return self.bundle().below(self.folder)

    def sheet_beside(self, name: str) -> Sheet | None:
        found = self.beside().get(name.lower())
        return None if found is None else self.bundle()[found]()


@dataclass(frozen=True, eq=False)
class Sensor:
    """A sensor that a file holds. `load` takes the user's `--rate`, and only then are its rows parsed.

    `label` is empty if the file gives none. A `spare` one is passed over when it is not the only one.
    """

    path: Path
    file_format: str
    label: str
    quantities: frozenset[Quantity]
    load: Callable[[float | None], Samples]
    spare: bool = False
    context: Context | None = None


Reader: TypeAlias = Callable[[Sheet, Context], list[Sensor] | None]
"""Gives None for a sheet that is not in its layout, and raises `InputError` for one that is but cannot serve."""
