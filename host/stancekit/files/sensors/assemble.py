"""From a reader's streams to a recording: SI units, with the gyroscope on the accelerometer's times."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stancekit.files.sensors.discover import gyro_beside
from stancekit.files.sensors.interface import Samples, Sensor, Stream
from stancekit.files.sensors.join import values_at
from stancekit.files.sensors.ordinary import PLAIN
from stancekit.files.tables.units import require_unit, to_si, unit_name
from stancekit.files.times.stated_rate import require_rate
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2, Origin, Recording, mean_rate_hz

ASSUMED = " (assumed)"
MAX_GYRO_RAD_S = 35.0  # 2000 deg/s, the widest usual range
MIN_GYRO_RATE_HZ = 19.5  # a nominal 20 Hz
_ROWS_TO_JUDGE_A_UNIT = 500


@dataclass(frozen=True)
class Hints:
    """What the user says about files that do not say it themselves."""

    rate_hz: float | None = None
    acc_unit: str | None = None
    gyro_unit: str | None = None
    acc_sign: str | None = None
    columns: str | None = None

    def __post_init__(self) -> None:
        require_rate(self.rate_hz)
        for quantity, option, unit in (("acc", "--acc-unit", self.acc_unit), ("gyr", "--gyro-unit", self.gyro_unit)):
            if unit is not None:
                require_unit(quantity, unit, option)


def assemble(sensor: Sensor, hints: Hints, *, gyro: Sensor | None = None, among_others: bool = False) -> Recording:
    """`gyro` is a gyroscope from another file. Without it, one is looked for beside a lone accelerometer."""
    samples = sensor.load(hints.rate_hz)
    if (acc := samples.acc) is None:
        raise InputError(f"{sensor.path}: there is no accelerometer in this file.")
    gyr, findings, paths = samples.gyr, list(samples.findings), [sensor.path]
    if gyro := gyro or (None if gyr else gyro_beside(sensor)):
        other = _gyro_samples(gyro, hints)
        gyr, paths = other.gyr, [*paths, gyro.path]
        findings += other.findings
        observation = f"The gyroscope in {gyro.path.name} was joined to {sensor.path.name} by their times."
        findings.append(Finding(Severity.INFO, "gyro_joined", observation, "Both must come from one sensor."))

    acc_factor, acc_unit = _acc_unit(acc, hints, sensor.path.name, findings)
    gyr_rad_s = gyro_unit = None
    if gyr is not None and (joined := _joined(acc, gyr, paths[-1], findings)) is not None:
        gyro_factor, gyro_unit = _gyro_unit(gyr, hints, sensor, findings)
        gyr_rad_s = joined * gyro_factor
    return Recording(
        acc.time_s,
        acc.values * acc_factor,
        gyr_rad_s,
        source=f"{sensor.path} [{sensor.label}]" if among_others and sensor.label else str(sensor.path),
        forward=samples.forward,
        findings=tuple(dict.fromkeys(findings)),
        clock=samples.clock,
        origin=Origin(sensor.file_format, sensor.label, acc_unit, gyro_unit, tuple(map(str, paths))),
    )


def _gyro_samples(gyro: Sensor, hints: Hints) -> Samples:
    """`--rate` is the accelerometer's, so it times the gyroscope only if that has no usable times."""
    try:
        return gyro.load(None)
    except InputError:
        if hints.rate_hz is None:
            raise
        return gyro.load(hints.rate_hz)


def _joined(acc: Stream, gyr: Stream, path: Path, findings: list[Finding]) -> Array | None:
    if gyr.time_s is acc.time_s:
        return gyr.values
    if gyr.time_s[0] >= acc.time_s[-1] or gyr.time_s[-1] <= acc.time_s[0]:
        raise InputError(
            f"{path}: the gyroscope covers {gyr.time_s[0]:.2f}-{gyr.time_s[-1]:.2f} s and the accelerometer "
            f"{acc.time_s[0]:.2f}-{acc.time_s[-1]:.2f} s. They must be one recording, on one clock."
        )
    if (rate_hz := mean_rate_hz(gyr.time_s)) < min(MIN_GYRO_RATE_HZ, 0.9 * mean_rate_hz(acc.time_s)):
        observation = f"The gyroscope in {path.name} runs at only {rate_hz:.3g} Hz, so it was ignored."
        findings.append(Finding(Severity.WARNING, "gyro_too_slow", observation, "Record it at 50 Hz or more."))
        return None
    return values_at(acc.time_s, gyr.time_s, gyr.values)


def _thinned(values: Array) -> Array:
    return values[:: max(len(values) // _ROWS_TO_JUDGE_A_UNIT, 1)]


def _acc_unit(acc: Stream, hints: Hints, name: str, findings: list[Finding]) -> tuple[float, str]:
    """A resting sensor reads 1 g, which settles an unstated unit."""
    if factor := acc.to_si or to_si("acc", hints.acc_unit or ""):
        return factor, unit_name("acc", factor)
    sizes = np.linalg.norm(_thinned(acc.values), axis=1)
    sizes = np.sort(sizes[sizes > 0])
    lower, upper = (sizes[len(sizes) // 4], sizes[3 * len(sizes) // 4]) if len(sizes) else (0, 0)
    for unit, gravity in (("g", 1.0), ("mg", 1000.0)):
        if 0.9 * gravity < lower and upper < 1.1 * gravity:
            observation = f"Gravity reads about {gravity:g} in {name}, so its unit was taken as {unit}."
            findings.append(
                Finding(Severity.INFO, "acc_unit_inferred", observation, f"Confirm that with --acc-unit {unit}.")
            )
            return GRAVITY_M_S2 / gravity, unit
    return 1.0, "m/s2" if upper > 0.75 * GRAVITY_M_S2 and lower < 1.25 * GRAVITY_M_S2 else "m/s2" + ASSUMED


def _gyro_unit(gyr: Stream, hints: Hints, sensor: Sensor, findings: list[Finding]) -> tuple[float, str]:
    """In quiet stance the size alone says nothing; the analysis then compares it with the accelerometer's tilt."""
    if factor := gyr.to_si or to_si("gyr", hints.gyro_unit or ""):
        return factor, unit_name("gyr", factor)
    if (np.abs(_thinned(gyr.values)) > MAX_GYRO_RAD_S).mean() > 0.01:
        observation = (
            f"The gyroscope in {sensor.path.name} reads more than is possible in rad/s, so it was read as deg/s."
        )
        findings.append(Finding(Severity.INFO, "gyro_unit_inferred", observation, "Confirm with --gyro-unit deg/s."))
        return math.radians(1), "deg/s"
    return 1.0, "rad/s" if sensor.file_format == PLAIN else "rad/s" + ASSUMED
