"""A signal's unit, from the user's option, the file's header and the values themselves."""

import math

import numpy as np

from stancekit.files.sensors.interface import Stream
from stancekit.files.sensors.physics import GRAVITY_BY_UNIT, gravity_unit, is_computed, thinned, tilt_agreement
from stancekit.files.tables.units import to_si, unit_name
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity

ASSUMED = " (assumed)"
MAX_GYRO_RAD_S = 35.0  # 2000 deg/s, the widest usual range
_DEGREE_RAD = math.radians(1)
_RIGHT_GAIN = (0.15, 5.0)  # the accelerometer reads more than tilt, but never by the 57 between the two units


def acc_unit(acc: Stream, option: str | None, name: str, findings: list[Finding]) -> tuple[float, str]:
    """The factor to SI and the unit's name. A resting sensor reads 1 g, which settles any doubt."""
    seen = gravity_unit(acc.values)
    seen_factor = to_si("acc", seen or "")
    if factor := to_si("acc", option or ""):
        if acc.to_si and acc.to_si != factor:
            factor = _settled("acc", acc.to_si, factor, name, findings, header_holds=acc.to_si == seen_factor)
        return factor, unit_name("acc", factor)
    if acc.to_si:
        if seen and seen_factor != acc.to_si:
            raise InputError(
                f"{name}: its header states {unit_name('acc', acc.to_si)}, but the values are in {seen}: gravity "
                f"reads about {GRAVITY_BY_UNIT[seen]:.4g}. Give --acc-unit {seen}."
            )
        return acc.to_si, unit_name("acc", acc.to_si)
    if seen and seen != "m/s2":
        observation = f"Gravity reads about {GRAVITY_BY_UNIT[seen]:g} in {name}, so its unit was taken as {seen}."
        findings.append(
            Finding(Severity.INFO, "acc_unit_inferred", observation, f"Confirm that with --acc-unit {seen}.")
        )
    return seen_factor or 1.0, seen or "m/s2" + ASSUMED


def gyro_unit(
    acc: Stream, gyr: Array, stated: float | None, option: str | None, name: str, findings: list[Finding]
) -> tuple[float, str] | None:
    """The same for a gyroscope on the accelerometer's times, or None if it is in no known unit.

    In quiet stance its size alone says nothing, so it is compared with the accelerometer's tilt.
    """
    factor = to_si("gyr", option or "")
    if factor and stated and factor != stated:
        holds = _RIGHT_GAIN[0] < tilt_agreement(acc.time_s, acc.values, gyr).gain * stated < _RIGHT_GAIN[1]
        factor = _settled("gyr", stated, factor, name, findings, header_holds=holds)
    if factor := factor or stated:
        return factor, unit_name("gyr", factor)
    if gravity_unit(gyr) and is_computed(gyr):
        observation = f"The columns of {name} that are named like a gyroscope's hold gravity, so they were ignored."
        findings.append(Finding(Severity.INFO, "gyro_is_gravity", observation, "Name any gyroscope with --columns."))
        return None
    tilt = tilt_agreement(acc.time_s, acc.values, gyr)
    low, high = (gain / _DEGREE_RAD for gain in _RIGHT_GAIN)
    if tilt.shows_gain(high, math.inf):
        observation = (
            f"The gyroscope in {name} states no unit. Even as deg/s it turns {tilt.gain * _DEGREE_RAD:.0f} times as "
            "far as the accelerometer tilts, so it was ignored."
        )
        advice = "Give --gyro-unit mdps if that is its unit. Raw counts must be converted first."
        findings.append(Finding(Severity.WARNING, "gyro_unit_unknown", observation, advice))
        return None
    advice = "Confirm that with --gyro-unit deg/s."
    if (np.abs(thinned(gyr)) > MAX_GYRO_RAD_S).mean() > 0.01:
        observation = f"The gyroscope in {name} reads more than is possible in rad/s, so it was read as deg/s."
        findings.append(Finding(Severity.INFO, "gyro_unit_inferred", observation, advice))
    elif tilt.shows_gain(low, high):
        observation = (
            f"Taken as rad/s, the gyroscope in {name} turns {tilt.gain:.0f} times as far as the accelerometer tilts, "
            "so it was read as deg/s."
        )
        findings.append(Finding(Severity.WARNING, "gyro_in_degrees", observation, advice))
    else:
        return 1.0, "rad/s" + ASSUMED * (not tilt.shows_gain(*_RIGHT_GAIN))
    return _DEGREE_RAD, "deg/s"


def _settled(
    quantity: str, header: float, option: float, name: str, findings: list[Finding], *, header_holds: bool
) -> float:
    """The option overrules the header, unless the values bear the header out: it may be meant for another file."""
    flag, stated = "--acc-unit" if quantity == "acc" else "--gyro-unit", unit_name(quantity, header)
    if header_holds:
        observation = f"{name} states {stated} and its values agree, so {flag} was not applied to it."
    else:
        observation = f"{name} states {stated}, but {flag} {unit_name(quantity, option)} was used."
    findings.append(Finding(Severity.INFO, "unit_kept" if header_holds else "unit_overruled", observation))
    return header if header_holds else option
