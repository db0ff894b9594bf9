"""Puts the recordings on one even time base, whatever rate they came at."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array, Mask
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording, is_gap, mean_rate_hz
from stancekit.signals.resample import even_out, resample
from stancekit.signals.runs import Span, runs

# One rate for every input makes filters, windows and path lengths the same for every sensor.
ANALYSIS_RATE_HZ = 100.0
MIN_RATE_HZ = 20.0
MAX_RATE_HZ = 20_000.0
MIN_TRIAL_S = 3.0
MAX_TRIAL_S = 4 * 3600.0
MAX_BRIDGED_GAP_S = 1.0
MAX_BRIDGED_SHARE = 0.05
FROZEN_S = 0.5


@dataclass(frozen=True, eq=False)
class Samples:
    """One sensor's usable rows: acceleration, then angular velocity if it has any."""

    site: str
    source: str
    time_s: Array
    values: Array
    rate_hz: float

    @property
    def span_s(self) -> Span:
        """The last sample counts for one period, so n samples last n / rate."""
        return float(self.time_s[0]), float(self.time_s[-1] + 1 / self.rate_hz)

    def gaps_s(self) -> list[Span]:
        before = np.flatnonzero(is_gap(np.diff(self.time_s)))
        return list(
            zip((self.time_s[before] + 1 / self.rate_hz).tolist(), self.time_s[before + 1].tolist(), strict=True)
        )

    def during(self, span_s: Span, margin: int = 0) -> "Samples":
        first, last = np.searchsorted(self.time_s, np.array(span_s) - 1e-6)
        # A neighbour helps interpolation at the edges, unless a long gap or a stray timestamp lies between.
        reach_s = MAX_BRIDGED_GAP_S + 2 / self.rate_hz
        earliest, latest = np.searchsorted(self.time_s, [span_s[0] - reach_s, span_s[1] + reach_s])
        rows = slice(max(first - margin, earliest), min(last + margin, latest))
        return Samples(self.site, self.source, self.time_s[rows], self.values[rows], self.rate_hz)

    def on_grid(self, span_s: Span) -> Array:
        """The rows at the analysis rate."""
        near = self.during(span_s, margin=1)
        count = int((span_s[1] - span_s[0]) * ANALYSIS_RATE_HZ + 0.5)
        even = even_out(near.time_s, near.values, rate_hz=self.rate_hz)
        return resample(even, start_s=span_s[0], count=count, rate_hz=ANALYSIS_RATE_HZ)


def usable_samples(recordings: Mapping[str, Recording]) -> tuple[list[Samples], list[Finding]]:
    """Drop rows that hold no measurement, and count time from the earliest sample of any recording."""
    origin_s = min(recording.time_s[0] for recording in recordings.values())
    sensors, findings = [], []
    for site, recording in recordings.items():
        acc, gyr = recording.acc_m_s2, recording.gyr_rad_s
        values = np.array([*acc.T, *([] if gyr is None else gyr.T)]).T  # each column contiguous, for speed
        if gyr is not None and not _is_alive(values[:, 3:]):
            values = values[:, :3]
            findings.append(
                Finding(
                    Severity.WARNING,
                    "gyro_empty",
                    f"The {site} gyroscope's columns are constant or mostly empty, so they were ignored.",
                    "Switch the gyroscope on, at the accelerometer's rate.",
                )
            )
        keep = np.isfinite(values).all(axis=1) & values[:, :3].any(axis=1) & ~_frozen(values, recording.time_s)
        if keep.sum() < 4:
            raise InputError(
                f"{recording.source}: only {keep.sum()} of its {len(keep)} rows hold a measurement, "
                f"and a trial needs {MIN_TRIAL_S:g} s. Empty and all-zero rows do not count."
            )
        time_s = recording.time_s - origin_s
        if not keep.all():
            time_s, values = time_s[keep], values[keep]
        rate_hz = mean_rate_hz(time_s)
        _require_rate(recording.source, rate_hz)
        sensors.append(Samples(site, recording.source, time_s, values, rate_hz))
    return sensors, findings


def _is_alive(gyr_rad_s: Array) -> bool:
    present = np.isfinite(gyr_rad_s).all(axis=1)
    return bool(present.mean() > 0.75 and ((gyr_rad_s != gyr_rad_s[present.argmax()]).any(axis=1) & present).any())


def _frozen(values: Array, time_s: Array) -> Mask:
    """Rows in which a logger repeated its last reading. Noise changes a working sensor's at every sample."""
    repeats = np.append(False, (values[1:] == values[:-1]).all(axis=1))
    frozen = np.zeros(len(values), dtype=bool)
    if repeats.mean() < 0.5:  # beyond that the sensor is coarse, or motionless, which another check reports
        for first, last in runs(repeats):
            frozen[first:last] = time_s[last - 1] - time_s[first - 1] >= FROZEN_S
    return frozen


def _require_rate(source: str, rate_hz: float) -> None:
    if not 0.98 * MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:  # 2 % for a sensor's own clock error
        raise InputError(
            f"{source}: its usable rows come at {rate_hz:.4g} Hz, and the analysis needs {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz. If its times are not in seconds, name the column time_ms, time_us or "
            "time_ns, or give --rate."
        )
