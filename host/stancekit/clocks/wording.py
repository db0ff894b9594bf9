"""What users are told about the alignment of two clocks."""

from stancekit.clocks.match import TapMatch
from stancekit.clocks.taps import MIN_JOLT_M_S2, MIN_QUIET_S, quiet_stretches
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Recording

CRYSTAL_DRIFT = 0.002  # with the taps' own uncertainty over a short trial
_AT_RISK = "the Strategy Index, coherence, phase, cancellation and COP"
_TAP_ADVICE = "Drop onto the heels once before the trial and once after it, and the clocks will be aligned by that."

UNALIGNED = Finding(
    Severity.WARNING,
    "clocks_unaligned",
    "The sensors have separate clocks, and no tap shows in both. They were taken to start together, which may "
    f"be seconds out, so {_AT_RISK} may be meaningless.",
    f"{_TAP_ADVICE} If the maker's software synchronised them, give --sync timestamps.",
)
STARTED_TOGETHER = Finding(
    Severity.WARNING,
    "clocks_started_together",
    f"The recordings were aligned by their first samples, as asked. Any delay or drift changes {_AT_RISK}.",
    _TAP_ADVICE,
)
CLOCK_UNVERIFIED = Finding(
    Severity.WARNING,
    "clocks_unverified",
    "The two tables start or end at different times, and do not say that they share a clock. Their times were "
    f"used as they are; if the clocks are separate, {_AT_RISK} may be meaningless.",
    f"If they do share one, give --sync timestamps. Otherwise: {_TAP_ADVICE}",
)
TIMESTAMPS_TRUSTED = Finding(
    Severity.INFO,
    "clocks_by_timestamps",
    "The recordings were aligned by their timestamps, as asked.",
    "The alignment is as good as the agreement of the two clocks, which the files cannot show.",
)
MAKER_SYNCED = Finding(
    Severity.INFO,
    "clocks_by_timestamps",
    "The recordings were aligned by the clock that their maker's system shares between its sensors.",
    "The alignment is as good as that system's synchronisation, which the files cannot show.",
)


def wall_clocks(allowance_s: float) -> Finding:
    return Finding(
        Severity.WARNING,
        "clocks_by_date",
        f"The recordings were aligned by each device's own date and time. Allow ±{1000 * allowance_s:.0f} ms, or more "
        f"if a clock was not just set: that is {360 * allowance_s:.0f}° of phase at 1 Hz, and it changes the "
        "Strategy Index, cancellation and COP too.",
        _TAP_ADVICE,
    )


def by_taps(taps: TapMatch, *, has_crystals: bool) -> Finding:
    """Clocks that keep the date drift too little to matter in a trial. A sensor's own oscillator may not."""
    within = f"to within ±{1000 * taps.uncertainty_s:.0f} ms"
    if not taps.counts_agree:
        observation = f"The clocks were aligned by a tap, {within}, but the sensors felt different numbers of taps."
        return Finding(Severity.WARNING, "clocks_tap_doubtful", observation, "Tap once, firmly, then keep still.")
    if taps.drift is None:
        observation = f"The clocks were aligned by one tap, {'before' if taps.before else 'after'} the trial, {within}."
        if has_crystals:
            return Finding(Severity.INFO, "clocks_by_tap", observation, "A tap at both ends would show any drift.")
        observation += " Their drift is not known, and 1 % takes coherence above 1 Hz down to chance."
        return Finding(Severity.WARNING, "clocks_drift_unknown", observation, "Tap at both ends of the trial.")
    observation = (
        f"The clocks were aligned by a tap at each end of the trial, {within}. The tibia's ran "
        f"{100 * abs(taps.drift):.2f} % {'faster' if taps.drift > 0 else 'slower'}, which was corrected."
    )
    if abs(taps.drift) > CRYSTAL_DRIFT:
        advice = (
            "Only a sensor without a crystal drifts so much. If yours have one, check that both felt the same taps."
        )
        return Finding(Severity.WARNING, "clocks_large_drift", observation, advice)
    return Finding(Severity.INFO, "clocks_by_tap", observation, "Nothing needs doing.")


def taps_disagree(apart_s: float) -> Finding:
    return Finding(
        Severity.WARNING,
        "clocks_disagree",
        f"The tables were taken to share a clock, but what looks like one tap comes {apart_s:.2f} s apart in them. "
        f"If the clocks are separate, {_AT_RISK} may be meaningless.",
        "Give --sync tap to align by it, or --sync timestamps if they do share a clock.",
    )


def no_shared_tap(sacrum: Recording, tibia: Recording) -> str:
    found = []
    for recording in (sacrum, tibia):
        taps = [tap for each in quiet_stretches(recording)[:1] for tap in (each.before, each.after) if tap]
        times = " and ".join(f"{tap.time_s - recording.time_s[0]:.2f} s" for tap in taps)
        found.append(f"{recording.source} has {f'a tap at {times}' if taps else 'none'}")
    return (
        f"--sync tap found no tap that both sensors share: {', and '.join(found)}. A tap is a brief jolt of "
        f"{MIN_JOLT_M_S2:g} m/s² or more, next to at least {MIN_QUIET_S:g} s of quiet standing."
    )
