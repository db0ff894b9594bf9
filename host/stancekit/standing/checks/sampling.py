"""Faults in the samples as recorded, which resampling would hide."""

import numpy as np

from stancekit.model.findings import Finding, Severity
from stancekit.model.phrases import counted
from stancekit.model.sensor_recording import is_gap
from stancekit.signals.resample import TIMESTAMP_ROUNDING_S
from stancekit.signals.runs import Span
from stancekit.standing.checks import clipping, stuck
from stancekit.standing.preparation.timebase import MAX_BRIDGED_SHARE, Samples

HARMLESS_GAP_S = 0.05  # a quarter of a cycle at 5 Hz
UNEVEN_SHARE = 0.1


def check(sensor: Samples, span_s: Span) -> list[Finding]:
    """Bridged gaps, uneven times, clipping and stuck channels within the analysed stretch."""
    during = sensor.during(span_s)
    return _gaps(sensor, span_s) + _uneven(sensor, span_s) + clipping.check(during) + stuck.check(during)


def _gaps(sensor: Samples, span_s: Span) -> list[Finding]:
    gaps = [(max(start, span_s[0]), min(end, span_s[1])) for start, end in sensor.gaps_s()]
    gaps = [(end - start, start) for start, end in gaps if end - start > 1e-6]
    if not gaps:
        return []
    longest_s, longest_at_s = max(gaps)
    missing_s = sum(length_s for length_s, _ in gaps)
    harmful_s = sum(length_s for length_s, _ in gaps if length_s > HARMLESS_GAP_S)
    share = harmful_s / (span_s[1] - span_s[0])
    advice = "Sway inside a gap is lost. Record to the sensor's own memory rather than over a radio link."
    if missing_s > (span_s[1] - span_s[0]) / 2:
        mean_hz = len(sensor.during(span_s).time_s) / (span_s[1] - span_s[0])
        advice = f"If rows were stamped as their packets arrived, give the true --rate (about {mean_hz:.0f})."
    severity = Severity.ERROR if share > MAX_BRIDGED_SHARE else Severity.WARNING if share else Severity.INFO
    observation = (
        f"The {sensor.site} recording has {counted(len(gaps), 'gap')}, {missing_s:.2f} s in "
        f"all (longest: {longest_s:.2f} s at {longest_at_s:.1f} s), bridged by straight lines."
    )
    return [Finding(severity, "gaps", observation, advice)]


def _uneven(sensor: Samples, span_s: Span) -> list[Finding]:
    steps_s = np.diff(sensor.during(span_s, margin=1).time_s)
    spread_s = float(steps_s[~is_gap(steps_s)].std())
    if not spread_s > max(UNEVEN_SHARE / sensor.rate_hz, TIMESTAMP_ROUNDING_S):
        return []
    observation = (
        f"The {sensor.site} samples are unevenly timed: {1000 / sensor.rate_hz:.1f} ms apart, give or "
        f"take {1000 * spread_s:.1f} ms. They were resampled by their timestamps."
    )
    advice = "If the sensor samples evenly and these are arrival times, remove the time column and give --rate."
    return [Finding(Severity.WARNING, "uneven_sampling", observation, advice)]
