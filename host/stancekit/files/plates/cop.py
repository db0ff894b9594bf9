"""The centre of pressure in metres from a table's columns, whose units may be unstated."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.files.plates.names import Column
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.units import require_unit, to_si
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.plate_recording import MIN_WEIGHT_N

MAX_SWAY_M = 0.06  # RMS; as centimetres it would be less than anyone sways
MAX_OFFSET_M = 5.0
MIN_SWAY_MM = 1.0  # RMS; less may be centimetres or inches
MIN_DIVISOR_N = 1.0
LIGHT_LOAD_N = 250.0  # an adult's weight in kilograms or pounds reads less
MAX_LOAD_N = 2500.0
SAME_SWAY_RATIOS = (0.7, 1.4)  # of the sway from the moments to that in the COP columns


@dataclass(frozen=True, eq=False)
class Channels:
    """One plate's `values` as the file has them, by the keys of `columns`. Columns of nothing but 0 are left out.

    `plane` names the two axes of the file's own COP, if it has one.
    """

    table: Table
    columns: Mapping[str, Column]
    values: Mapping[str, Array]
    plane: tuple[str, str] | None

    @property
    def has_moments(self) -> bool:
        return {"f_z", "m_x", "m_y"} <= self.values.keys()

    def in_si(self, key: str) -> Array:
        """A column that states no unit is taken to be in SI already."""
        column = self.columns[key]
        return self.values[key] * (require_unit(column.quantity, column.unit, self.place(key)) if column.unit else 1.0)

    def place(self, key: str) -> str:
        return f"{self.table.place}, column {self.table.names[self.columns[key].index]}"


@dataclass(frozen=True, eq=False)
class Cop:
    """`unit` is the one that the file was read in."""

    metres: Array
    unit: str
    findings: list[Finding]


def cop_from_columns(channels: Channels, plane: tuple[str, str], load_n: Array | None, *, unit: str | None) -> Cop:
    """The file's own COP along the two axes of `plane`. `unit` is the user's, and overrules the header's."""
    keys, findings = [f"cop_{axis}" for axis in plane], []
    cop = np.column_stack([channels.values[key] for key in keys])
    stated = [channels.columns[key].unit for key in keys]
    if unit and not any(channels.columns[key].is_given for key in keys):
        if other := next((each for each in stated if to_si("length", each) not in (None, to_si("length", unit))), None):
            observation = f"{channels.table.path.name} gives its COP in {other.strip('([])')}, but {unit} was used."
            advice = "Leave out --cop-unit unless the file is wrong."
            findings.append(Finding(Severity.WARNING, "cop_unit_overruled", observation, advice))
        stated = [unit, unit]
    if not (unit := stated[0] or stated[1] or unit):
        unit = _infer_unit(channels, cop, load_n)
        observation = f"The COP in {channels.table.path.name} states no unit. Its values fit only {unit}."
        findings.append(Finding(Severity.INFO, "cop_unit_inferred", observation, f"Confirm with --cop-unit {unit}."))
    factors = [require_unit("length", own or unit, channels.place(key)) for key, own in zip(keys, stated, strict=True)]
    return Cop(cop * factors, unit.strip("([])"), findings)


def cop_from_moments(channels: Channels, *, unit: str | None, surface_z_m: float | None) -> Cop:
    """The COP along x and y. The user's `unit` is that of the file's own COP, and without one the moments' length."""
    if (moment_unit := _moment_unit(channels, None if channels.plane else unit)) is None:
        takes_option = _in_newtons(channels) and not channels.plane
        fix = "Give its length with --cop-unit, such as in, or put" if takes_option else "Put"
        raise InputError(
            f"{channels.table.place}: the moments state no unit, and their values do not settle it. "
            f"{fix} it in the header, as in Mx (Nm), Mx (Nmm) or Mx (lb-in)."
        )
    findings, name = [], channels.table.path.name
    if moment_unit == "mm" and unit is None:
        observation = f"The moments in {name} state no unit. They are too large for N·m and were read as N·mm."
        findings.append(Finding(Severity.INFO, "cop_unit_inferred", observation, "Confirm with --cop-unit mm."))
    if surface_z_m is None:
        observation = "The COP was worked out from forces and moments, taking the plate's origin to lie in its top."
        advice = "If it lies deeper, or there was a mat, give the standing surface's z with --surface-z."
        findings.append(Finding(Severity.INFO, "cop_from_moments", observation, advice))
    return Cop(_moment_arms_m(channels, moment_unit, surface_z_m), "from forces and moments", findings)


def _in_newtons(channels: Channels) -> bool:
    return to_si("force", channels.columns["f_z"].unit or "N") == 1


def _moment_unit(channels: Channels, given: str | None) -> str | None:
    """The unit that the file states, or else the unit of length of moment over force. None if that is open."""
    if stated := channels.columns["m_x"].unit or channels.columns["m_y"].unit:
        return stated
    if not _in_newtons(channels):
        return None
    load_n = _divisor_n(channels)
    arms = _while_loaded(np.column_stack([channels.values["m_y"] / load_n, channels.values["m_x"] / load_n]), load_n)
    return given or ("m" if _fits_metres(arms) else "mm" if spread(arms) >= MIN_SWAY_MM else None)


def _moment_arms_m(channels: Channels, unit: str, surface_z_m: float | None) -> Array:
    """From M = r × F for a point r = (x, y, z) on the surface."""

    def moment_nm(key: str) -> Array:
        if channels.columns[key].unit:
            return channels.in_si(key)
        return channels.values[key] * (to_si("moment", unit) or require_unit("length", unit, channels.place(key)))

    load_n = _divisor_n(channels)
    cop_m = np.column_stack([-moment_nm("m_y") / load_n, moment_nm("m_x") / load_n])
    if surface_z_m:
        if not {"f_x", "f_y"} <= channels.values.keys():
            place = channels.table.place
            raise InputError(f"{place}: --surface-z needs the shear forces Fx and Fy, which the file lacks.")
        cop_m += surface_z_m * np.column_stack([channels.in_si("f_x") / load_n, channels.in_si("f_y") / load_n])
    return cop_m


def _divisor_n(channels: Channels) -> Array:
    load_n = channels.in_si("f_z")
    return np.where(np.abs(load_n) > MIN_DIVISOR_N, load_n, np.nan)


def _infer_unit(channels: Channels, cop: Array, load_n: Array | None) -> str:
    """The unit in which the COP sways as much as the moments say, or else metres if nothing else fits."""
    standing, (low, high) = _while_loaded(cop, load_n), SAME_SWAY_RATIOS
    sway = spread(standing)
    if sway and channels.has_moments and (moment_unit := _moment_unit(channels, None)):
        sway_m = spread(_while_loaded(_moment_arms_m(channels, moment_unit, None), load_n))
        for unit in ("m", "cm", "mm", "in"):
            if low < sway_m / (sway * require_unit("length", unit, "")) < high:
                return unit
    if _fits_metres(standing):
        return "m"
    raise InputError(
        f"{channels.table.place}: the COP states no unit, and its sway of about {sway:.3g} fits more than one. "
        "Give --cop-unit mm, cm or m."
    )


def _while_loaded(cop: Array, load_n: Array | None) -> Array:
    usable = np.isfinite(cop).all(axis=1) & cop.any(axis=1)
    return np.asarray(cop[usable if load_n is None else usable & (np.abs(load_n) > MIN_WEIGHT_N)])


def _fits_metres(cop: Array) -> bool:
    return not len(cop) or bool(spread(cop) < MAX_SWAY_M and np.abs(np.median(cop, axis=0)).max() < MAX_OFFSET_M)


def spread(values: Array) -> float:
    """About the RMS distance from the centre, unmoved by a step on or off."""
    columns = [column[np.isfinite(column)] for column in np.atleast_2d(values.T)]
    ranges = [float(np.ptp(np.percentile(column, [16, 84]))) / 2 for column in columns if len(column)]
    return float(np.linalg.norm(ranges))
