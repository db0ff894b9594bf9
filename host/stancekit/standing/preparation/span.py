"""Which stretch of the recordings is the trial."""

from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.signals.runs import Span, longest_free_span
from stancekit.standing.preparation.timebase import (
    ANALYSIS_RATE_HZ,
    MAX_BRIDGED_GAP_S,
    MAX_TRIAL_S,
    MIN_TRIAL_S,
    Samples,
)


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
    span, broken = _unbroken(sensors, span)
    if span[1] - span[0] > MAX_TRIAL_S:
        raise InputError(
            f"{sensors[0].source}: {(span[1] - span[0]) / 3600:.1f} h is over the limit of "
            f"{MAX_TRIAL_S / 3600:g} h for one analysis. Choose the trial with --start and --end."
        )
    return span, findings + broken


def _unbroken(sensors: list[Samples], span: Span) -> tuple[Span, list[Finding]]:
    """The longest part of the span that has no gap too long to bridge."""
    long_gaps = [
        (gap, sensor)
        for sensor in sensors
        for gap in sensor.gaps_s()
        if gap[1] - gap[0] > MAX_BRIDGED_GAP_S + 1e-6 and gap[1] > span[0] and gap[0] < span[1]
    ]
    if not long_gaps:
        return span, []
    span = longest_free_span(span, [gap for gap, _ in long_gaps])
    (gap_start_s, gap_end_s), sensor = max(long_gaps, key=lambda each: each[0][1] - each[0][0])
    gap = f"a gap of {gap_end_s - gap_start_s:.1f} s at {gap_start_s:.1f} s"
    if span[1] - span[0] < MIN_TRIAL_S:
        raise InputError(f"{sensor.source}: it has {gap}, and no unbroken stretch lasts {MIN_TRIAL_S:g} s.")
    observation = (
        f"The {sensor.site} recording has {gap}, too long to bridge. Only the longest unbroken "
        f"stretch, {span[0]:.1f}-{span[1]:.1f} s, was analysed."
    )
    return span, [Finding(Severity.WARNING, "long_gap", observation, "Repeat the trial if you need its full length.")]
