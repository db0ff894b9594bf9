"""From a reader's streams to a recording: SI units, with the gyroscope on the accelerometer's times."""

from dataclasses import dataclass, replace
from pathlib import Path

from stancekit.files.sensors.column_names import signal_name
from stancekit.files.sensors.discover import gyro_beside
from stancekit.files.sensors.given import for_site
from stancekit.files.sensors.interface import Samples, Sensor, Stream
from stancekit.files.sensors.join import values_at
from stancekit.files.sensors.ordinary import PLAIN, TABLE
from stancekit.files.sensors.sign import by_site, sign_factor
from stancekit.files.sensors.signal_units import ASSUMED, acc_unit, gyro_unit
from stancekit.files.tables.units import require_unit
from stancekit.files.times.stated_rate import require_rate
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import some
from stancekit.model.sensor_recording import Origin, Recording, mean_rate_hz

MIN_GYRO_RATE_HZ = 19.5  # a nominal 20 Hz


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
        if self.acc_sign is not None:
            by_site(self.acc_sign)

    def at(self, site: str) -> "Hints":
        """Those that hold for one site's sensor."""
        sign = self.acc_sign and by_site(self.acc_sign)[site == "tibia"]
        return replace(self, acc_sign=sign, columns=for_site(self.columns, site))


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

    acc_option = hints.acc_unit
    if acc.in_unit and acc_option:
        acc, acc_option = acc.in_unit(require_unit("acc", acc_option, "--acc-unit")), None
    acc_factor, acc_name = acc_unit(acc, acc_option, sensor.path.name, findings)
    acc_factor *= sign_factor(samples, hints.acc_sign, sensor.path.name, findings)
    gyr_rad_s = gyro_name = None
    if gyr is None:
        findings += _unused_columns(sensor, samples)
    elif (joined := _joined(acc, gyr, paths[-1], findings)) is not None and (
        unit := gyro_unit(acc, joined, gyr.to_si, hints.gyro_unit, paths[-1].name, findings)
    ):
        gyr_rad_s = joined * unit[0]
        gyro_name = unit[1].removesuffix(ASSUMED) if sensor.file_format == PLAIN else unit[1]
    return Recording(
        acc.time_s,
        acc.values * acc_factor,
        gyr_rad_s,
        source=f"{sensor.path} [{sensor.label}]" if among_others and sensor.label else str(sensor.path),
        forward=samples.forward,
        findings=tuple(dict.fromkeys(findings)),
        clock=samples.clock,
        origin=Origin(sensor.file_format, sensor.label, acc_name, gyro_name, tuple(map(str, paths)), samples.columns),
    )


def _unused_columns(sensor: Sensor, samples: Samples) -> list[Finding]:
    """A gyroscope may hide in an ordinary table, under names that say nothing or with an axis missing."""
    signals = {name: signal_name(name) for name, role in samples.columns if not role}
    unused = [name for name, signal in signals.items() if signal is None or signal.quantity == "gyr"]
    may_hold_one = len(unused) >= 3 or any(map(signals.get, unused))
    is_said = any(each.code == "gyro_unmatched" for each in samples.findings)
    if sensor.file_format not in (PLAIN, TABLE) or is_said or not may_hold_one:
        return []
    observation = f"No gyroscope was found in {sensor.path.name}, and these columns were not used: {some(unused, 12)}."
    return [Finding(Severity.INFO, "columns_unused", observation, "If they hold one, name them with --columns.")]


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
