"""Puts the recordings on one even time base, whatever rate they came at."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stancekit.arrays import Array, Mask
from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.recording import Recording, is_gap
from stancekit.signals.resample import TIMESTAMP_ROUNDING_S, even_out, resample
from stancekit.signals.runs import Span, longest_free_span, runs

# One rate for every input makes filters, windows and path lengths the same for every sensor.
ANALYSIS_RATE_HZ = 100.0
MIN_RATE_HZ = 20.0
MAX_RATE_HZ = 20_000.0
MIN_TRIAL_S = 3.0
MAX_TRIAL_S = 4 * 3600.0
MAX_BRIDGED_GAP_S = 1.0
HARMLESS_GAP_S = 0.05  # a quarter of a cycle at 5 Hz
MAX_BRIDGED_SHARE = 0.05
FROZEN_S = 0.5
UNEVEN_SHARE = 0.1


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
        keep = _every(np.isfinite(acc)) & ~_every(acc == 0)
        if gyr is not None and not _is_alive(gyr):
            gyr = None
            findings.append(
                Finding(
                    Severity.WARNING,
                    "gyro_empty",
                    f"The {site} gyroscope's columns are constant or mostly empty, so they were ignored.",
                    "Switch the gyroscope on, at the accelerometer's rate.",
                )
            )
        values = np.array([*acc.T, *([] if gyr is None else gyr.T)]).T  # each column contiguous, for speed
        if gyr is not None:
            keep &= _every(np.isfinite(gyr))
        keep &= ~_frozen(values, recording.time_s)
        if keep.sum() < 4:
            raise InputError(
                f"{recording.source}: only {keep.sum()} of its {len(keep)} rows hold a measurement, "
                f"and a trial needs {MIN_TRIAL_S:g} s. Empty and all-zero rows do not count."
            )
        time_s = recording.time_s - origin_s
        if not keep.all():
            time_s, values = time_s[keep], values[keep]
        rate_hz = Recording(time_s, values[:, :3]).rate_hz
        _require_rate(recording.source, rate_hz)
        sensors.append(Samples(site, recording.source, time_s, values, rate_hz))
    return sensors, findings


def choose_span(sensors: list[Samples], start_s: float | None, end_s: float | None) -> tuple[Span, list[Finding]]:
    """The stretch to analyse: inside the request, covered by every sensor, and free of long gaps."""
    spans = [sensor.span_s for sensor in sensors]
    covered = " and ".join(f"{each.source} covers {each.span_s[0]:.2f}-{each.span_s[1]:.2f} s" for each in sensors)
    shared = max(span[0] for span in spans), min(span[1] for span in spans)
    if shared[1] <= shared[0]:
        raise InputError(f"The recordings do not overlap: {covered}. They must be one trial on one clock.")
    asked = (0.0 if start_s is None else start_s, max(span[1] for span in spans) if end_s is None else end_s)
    span = max(asked[0], shared[0]), min(asked[1], shared[1])
    if span[1] - span[0] < MIN_TRIAL_S - 0.5 / ANALYSIS_RATE_HZ:
        request = "" if start_s is None and end_s is None else f" between {asked[0]:g} and {asked[1]:g} s"
        raise InputError(
            f"Only {max(span[1] - span[0], 0):.2f} s can be analysed{request}, and a trial needs "
            f"{MIN_TRIAL_S:g} s. Counted from the first sample, {covered}."
        )

    findings = []
    if (asked[1] - asked[0]) - (span[1] - span[0]) > 1.0:
        findings.append(
            Finding(
                Severity.WARNING,
                "partial_overlap",
                f"Only {span[0]:.1f}-{span[1]:.1f} s could be used: {covered}.",
                "Check --start and --end, and that the files are one trial timed by one clock.",
            )
        )
    long_gaps = [
        (gap, sensor)
        for sensor in sensors
        for gap in sensor.gaps_s()
        if gap[1] - gap[0] > MAX_BRIDGED_GAP_S + 1e-6 and gap[1] > span[0] and gap[0] < span[1]
    ]
    if long_gaps:
        span = longest_free_span(span, [gap for gap, _ in long_gaps])
        (gap_start_s, gap_end_s), sensor = max(long_gaps, key=lambda each: each[0][1] - each[0][0])
        gap = f"a gap of {gap_end_s - gap_start_s:.1f} s at {gap_start_s:.1f} s"
        if span[1] - span[0] < MIN_TRIAL_S:
            raise InputError(f"{sensor.source}: it has {gap}, and no unbroken stretch lasts {MIN_TRIAL_S:g} s.")
        findings.append(
            Finding(
                Severity.WARNING,
                "long_gap",
                f"The {sensor.site} recording has {gap}, too long to bridge. Only the longest unbroken "
                f"stretch, {span[0]:.1f}-{span[1]:.1f} s, was analysed.",
                "Repeat the trial if you need its full length.",
            )
        )
    if span[1] - span[0] > MAX_TRIAL_S:
        raise InputError(
            f"{sensors[0].source}: {(span[1] - span[0]) / 3600:.1f} h is over the limit of "
            f"{MAX_TRIAL_S / 3600:g} h for one analysis. Choose the trial with --start and --end."
        )
    return span, findings


def sampling_findings(sensor: Samples, span_s: Span) -> list[Finding]:
    """Bridged gaps and uneven sampling within the analysed stretch."""
    findings = []
    gaps = [(max(start, span_s[0]), min(end, span_s[1])) for start, end in sensor.gaps_s()]
    gaps = [(end - start, start) for start, end in gaps if end - start > 1e-6]
    if gaps:
        longest_s, longest_at_s = max(gaps)
        missing_s = sum(length_s for length_s, _ in gaps)
        harmful_s = sum(length_s for length_s, _ in gaps if length_s > HARMLESS_GAP_S)
        share = harmful_s / (span_s[1] - span_s[0])
        advice = "Sway inside a gap is lost. Record to the sensor's own memory rather than over a radio link."
        if missing_s > (span_s[1] - span_s[0]) / 2:
            mean_hz = len(sensor.during(span_s).time_s) / (span_s[1] - span_s[0])
            advice = f"If rows were stamped as their packets arrived, give the true --rate (about {mean_hz:.0f})."
        findings.append(
            Finding(
                Severity.ERROR if share > MAX_BRIDGED_SHARE else Severity.WARNING if share else Severity.INFO,
                "gaps",
                f"The {sensor.site} recording has {len(gaps)} gap{'s' * (len(gaps) > 1)}, {missing_s:.2f} s in "
                f"all (longest: {longest_s:.2f} s at {longest_at_s:.1f} s), bridged by straight lines.",
                advice,
            )
        )
    steps_s = np.diff(sensor.during(span_s, margin=1).time_s)
    steps_s = steps_s[~is_gap(steps_s)]
    spread_s = float(steps_s.std())
    if spread_s > max(UNEVEN_SHARE / sensor.rate_hz, TIMESTAMP_ROUNDING_S):
        findings.append(
            Finding(
                Severity.WARNING,
                "uneven_sampling",
                f"The {sensor.site} samples are unevenly timed: {1000 / sensor.rate_hz:.1f} ms apart, give or "
                f"take {1000 * spread_s:.1f} ms. They were resampled by their timestamps.",
                "If the sensor samples evenly and these are arrival times, remove the time column and give --rate.",
            )
        )
    return findings


def _every(flags: Mask) -> Mask:
    return np.asarray(np.logical_and.reduce(list(flags.T)))


def _is_alive(gyr_rad_s: Array) -> bool:
    present = _every(np.isfinite(gyr_rad_s))
    return bool(present.mean() > 0.75 and (~_every(gyr_rad_s == gyr_rad_s[present.argmax()]) & present).any())


def _frozen(values: Array, time_s: Array) -> Mask:
    """Rows in which a logger repeated its last reading. Noise changes a working sensor's at every sample."""
    repeats = np.append(False, _every(values[1:] == values[:-1]))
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
