"""Choosing how to align the tibia's recording with the sacrum's, and saying how sure that is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from stancekit.clocks import nodes, wording
from stancekit.clocks.match import TapMatch, match_taps
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding
from stancekit.model.sensor_recording import UNIX_TIME_S, Recording

METHODS = ("auto", "tap", "timestamps", "start")
SETTLE_S = 2.0  # left out beside a tap
WALL_CLOCK_ALLOWANCE_S = 0.1
MAX_WALL_ERROR_S = 5.0  # a tap further than this from where the timestamps put it is another event
MAX_SYNCED_START_S = 10.0
TAP_DISAGREEMENT_S = 0.03


@dataclass(frozen=True, eq=False)
class Aligned:
    """Recordings on one clock, and the span to analyse, counted from the earliest sample of either."""

    recordings: Mapping[str, Recording]
    start_s: float | None
    end_s: float | None
    settings: Mapping[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class _Choice:
    """`offset_s` is added to the tibia's times, unless there are `taps`."""

    method: str
    offset_s: float = 0.0
    uncertainty_s: float | None = None
    finding: Finding | None = None
    taps: TapMatch | None = None


def align(
    recordings: Mapping[str, Recording], sync: str = "auto", *, start_s: float | None = None, end_s: float | None = None
) -> Aligned:
    """Move the tibia's recording onto the sacrum's clock. Taps are kept out of a span that is not given."""
    if sync not in METHODS:
        raise InputError(f"--sync is {sync!r}. Give {', '.join(METHODS[:-1])} or {METHODS[-1]}.")
    if "tibia" not in recordings:
        return Aligned(recordings, start_s, end_s)
    sacrum, tibia = recordings["sacrum"], recordings["tibia"]
    if sacrum.clock.node_timing and tibia.clock.node_timing:
        refined = nodes.refine(sacrum.clock.node_timing, tibia.clock.node_timing)
        if sync == "auto":
            return _by_node_clocks(refined, sacrum, tibia, start_s, end_s)
    asked_s = [seconds for seconds in (start_s, end_s) if seconds is not None]
    around_s = float(sacrum.time_s[0]) + sum(asked_s) / 2 if len(asked_s) == 2 else None
    choice = _automatic(sacrum, tibia, around_s) if sync == "auto" else _as_asked(sync, sacrum, tibia, around_s)

    if choice.taps:
        tibia = replace(tibia, time_s=choice.taps.on_sacrum_clock(tibia.time_s))
        start_s, end_s = _clear_of_taps(choice.taps, sacrum, tibia, start_s, end_s)
    elif choice.offset_s:
        tibia = replace(tibia, time_s=tibia.time_s + choice.offset_s)
    drift = choice.taps.drift if choice.taps else None
    settings = _settings(choice.method, sacrum, tibia, drift, choice.uncertainty_s)
    findings = (choice.finding,) if choice.finding else ()
    return Aligned({"sacrum": sacrum, "tibia": tibia}, start_s, end_s, settings, findings)


def share_a_clock(first: Recording, second: Recording) -> bool:
    """Whether the files themselves say that their times can be compared."""
    kinds = {first.clock.kind, second.clock.kind}
    if (first.clock.name and first.clock.name == second.clock.name) or kinds == {"shared"}:
        return True
    return kinds <= {"shared", "unstated", "wall"} and _sampled_together(first, second)


def _by_node_clocks(
    refined: nodes.Refinement | None, sacrum: Recording, tibia: Recording, start_s: float | None, end_s: float | None
) -> Aligned:
    if refined:
        tibia = replace(tibia, time_s=refined.on_first_clock(tibia.time_s))
    drift, uncertainty_s = (refined.drift, refined.uncertainty_s) if refined else (None, None)
    settings = _settings("node_clocks", sacrum, tibia, drift, uncertainty_s)
    settings["sync_correction_s"] = refined and round(refined.correction_s, 6)
    finding = refined.finding() if refined else nodes.UNREFINED
    return Aligned({"sacrum": sacrum, "tibia": tibia}, start_s, end_s, settings, (finding,))


def _settings(
    method: str, sacrum: Recording, tibia: Recording, drift: float | None, uncertainty_s: float | None
) -> dict[str, Any]:
    """`tibia` is on the sacrum's clock already."""
    return {
        "sync": method,
        "sync_offset_s": round(float(tibia.time_s[0] - sacrum.time_s[0]), 6),
        "sync_drift_ppm": None if drift is None else round(1e6 * drift, 1),
        "sync_uncertainty_s": None if uncertainty_s is None else round(uncertainty_s, 6),
    }


def _as_asked(sync: str, sacrum: Recording, tibia: Recording, around_s: float | None) -> _Choice:
    if sync == "start":
        return _Choice("start", float(sacrum.time_s[0] - tibia.time_s[0]), finding=wording.STARTED_TOGETHER)
    if sync == "timestamps":
        return _Choice("timestamps", _overlapping_offset_s(sacrum, tibia), finding=wording.TIMESTAMPS_TRUSTED)
    if not (taps := match_taps(sacrum, tibia, around_s)):
        raise InputError(wording.no_shared_tap(sacrum, tibia))
    return _by_taps(taps, has_crystals=_is_dated(sacrum) and _is_dated(tibia))


def _automatic(sacrum: Recording, tibia: Recording, around_s: float | None) -> _Choice:
    kinds = {sacrum.clock.kind, tibia.clock.kind}
    if share_a_clock(sacrum, tibia):
        # Two tables are only taken to share a clock, so a tap that says otherwise must be heard.
        is_assumed = sacrum.origin and tibia.origin and sacrum.clock.name != tibia.clock.name
        taps = match_taps(sacrum, tibia, around_s) if is_assumed else None
        return _Choice("shared", finding=_disagreement(taps))
    if kinds == {"trial"}:
        raise InputError(f"{sacrum.source} and {tibia.source} are logs of different trials. Give one trial's pair.")
    wrap_s = _wrap_offset_s(sacrum, tibia)
    if kinds == {"synced"}:
        if _is_dated(sacrum) and _is_dated(tibia):
            return _Choice("timestamps", _overlapping_offset_s(sacrum, tibia), finding=wording.MAKER_SYNCED)
        if abs(tibia.time_s[0] + wrap_s - sacrum.time_s[0]) < MAX_SYNCED_START_S:
            return _Choice("timestamps", wrap_s, finding=wording.MAKER_SYNCED)

    taps = match_taps(sacrum, tibia, around_s)
    if kinds == {"wall"} or ("own" not in kinds and _is_dated(sacrum) and _is_dated(tibia)):
        if taps and abs(taps.offset_s - wrap_s) < MAX_WALL_ERROR_S:
            return _by_taps(taps, has_crystals=True)
        finding = wording.wall_clocks(WALL_CLOCK_ALLOWANCE_S)
        return _Choice("timestamps", _overlapping_offset_s(sacrum, tibia), WALL_CLOCK_ALLOWANCE_S, finding)
    if taps:
        return _by_taps(taps, has_crystals=False)
    if kinds <= {"shared", "unstated"}:
        return _Choice("timestamps", _overlapping_offset_s(sacrum, tibia), finding=wording.CLOCK_UNVERIFIED)
    return _Choice("start", float(sacrum.time_s[0] - tibia.time_s[0]), finding=wording.UNALIGNED)


def _by_taps(taps: TapMatch, *, has_crystals: bool) -> _Choice:
    return _Choice("tap", taps.offset_s, taps.uncertainty_s, wording.by_taps(taps, has_crystals=has_crystals), taps)


def _disagreement(taps: TapMatch | None) -> Finding | None:
    apart_s = max((abs(ours.time_s - theirs.time_s) for ours, theirs in taps.pairs), default=0) if taps else 0
    return wording.taps_disagree(apart_s) if taps and apart_s > taps.uncertainty_s + TAP_DISAGREEMENT_S else None


def _is_dated(recording: Recording) -> bool:
    return bool(abs(recording.time_s[0]) > UNIX_TIME_S)


def _sampled_together(first: Recording, second: Recording) -> bool:
    ends_s = abs(first.time_s[0] - second.time_s[0]), abs(first.time_s[-1] - second.time_s[-1])
    return bool(max(ends_s) < 1e-6)


def _wrap_offset_s(sacrum: Recording, tibia: Recording) -> float:
    """Whole periods of a clock that wrapped, or passed midnight, between the two starts."""
    wrap_s = sacrum.clock.wrap_s or tibia.clock.wrap_s
    if wrap_s is None or (_is_dated(sacrum) and _is_dated(tibia)):
        return 0.0
    apart_s = float(sacrum.time_s[0] - tibia.time_s[0])
    return apart_s - math.remainder(apart_s, wrap_s)


def _overlapping_offset_s(sacrum: Recording, tibia: Recording) -> float:
    offset_s = _wrap_offset_s(sacrum, tibia)
    apart_s = max(tibia.time_s[0] + offset_s - sacrum.time_s[-1], sacrum.time_s[0] - tibia.time_s[-1] - offset_s)
    if apart_s > 0:
        raise InputError(
            f"By their timestamps {sacrum.source} and {tibia.source} do not overlap: one starts {apart_s:.1f} s after "
            "the other ends. If they are one trial on separate clocks, give --sync tap or --sync start."
        )
    return offset_s


def _clear_of_taps(
    taps: TapMatch, sacrum: Recording, tibia: Recording, start_s: float | None, end_s: float | None
) -> tuple[float | None, float | None]:
    origin_s = min(sacrum.time_s[0], tibia.time_s[0])
    first_s = taps.before[0].time_s + SETTLE_S if taps.before else max(sacrum.time_s[0], tibia.time_s[0])
    last_s = taps.after[0].time_s - SETTLE_S if taps.after else min(sacrum.time_s[-1], tibia.time_s[-1])
    first_s = round(float(first_s - origin_s), 2) if start_s is None else start_s
    last_s = round(float(last_s - origin_s), 2) if end_s is None else end_s
    return (first_s, last_s) if first_s < last_s else (start_s, end_s)
