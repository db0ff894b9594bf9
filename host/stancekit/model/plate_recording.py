"""A force plate's samples, as every plate reader delivers them."""

import re
from dataclasses import dataclass, field

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding

MIN_WEIGHT_N = 50.0


@dataclass(frozen=True)
class PlateAxes:
    """The signed plate axes, such as `-y`, that point forward and to the person's left.

    A direction is `stated` if the file or the user gives it; otherwise it is the layout's custom.
    """

    forward: str = "+x"
    left: str = "-y"
    forward_stated: bool = False
    left_stated: bool = False

    def facing(self, forward: str) -> "PlateAxes":
        """Turned on the floor until this axis is forward, which is then stated."""
        return PlateAxes(forward, _ring(self)[_ring(self).index(forward) - 3], True, self.left_stated)


@dataclass(frozen=True, eq=False)
class PlateRecording:
    """`cop_m` has one column for each of the two `axis_names`, with NaN where there is no value.

    `load_n` is the vertical force, if the file has it. `columns` pairs each column of a table with what it was
    taken for, which is empty if it was left unused. Sensors whose clock has the `clock_name` are on the same one.
    """

    time_s: Array
    cop_m: Array
    load_n: Array | None = None
    axes: PlateAxes = PlateAxes()
    axis_names: str = "xy"
    source: str = "plate"
    file_format: str = "force plate table"
    cop_unit: str = "m"
    findings: tuple[Finding, ...] = ()
    columns: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)
    clock_name: str = field(default="", kw_only=True)

    def body_matrix(self, axes: PlateAxes) -> Array:
        """Turns rows of `cop_m` into forward and left."""
        columns = [[int(f"{axis[0]}1") * (axis[1] == name) for name in self.axis_names] for axis in _both(axes)]
        return np.array(columns, dtype=np.float64).T

    def axes_with(self, forward: str | None, left: str | None) -> PlateAxes:
        """The file's axes with the user's in their place. One alone turns the other with it."""
        forward, left = self._parse(forward, "forward"), self._parse(left, "left")
        if forward and left and forward[1] == left[1]:
            raise InputError(f"The plate's forward and left cannot both lie along {left[1]}.")
        if forward:
            return PlateAxes(forward, left, True, True) if left else self.axes.facing(forward)
        if left:
            ring = _ring(self.axes)
            keeps_forward = left[1] != self.axes.forward[1]
            forward = self.axes.forward if keeps_forward else ring[ring.index(left) - 1]
            return PlateAxes(forward, left, self.axes.forward_stated and keeps_forward, True)
        return self.axes

    def _parse(self, axis: str | None, direction: str) -> str | None:
        if axis is None:
            return None
        if match := re.fullmatch(rf"([+-]?)([{self.axis_names}])", axis.strip().lower().replace("−", "-")):
            return (match[1] or "+") + match[2]
        choices = ", ".join(sign + name for name in self.axis_names for sign in "+-")
        raise InputError(f"{self.source}: the plate's {direction} axis is given as {axis!r}. Give one of {choices}.")


def _ring(axes: PlateAxes) -> list[str]:
    """Each is a quarter turn to the left of the one before."""
    return [*_both(axes), *map(_opposite, _both(axes))]


def _opposite(axis: str) -> str:
    return ("-" if axis[0] == "+" else "+") + axis[1]


def _both(axes: PlateAxes) -> tuple[str, str]:
    return axes.forward, axes.left
