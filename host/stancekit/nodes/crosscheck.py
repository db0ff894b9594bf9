"""Repeating the nodes' computation from their logs: in integers bit for bit, and in floating point."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from stancekit.arrays import Array
from stancekit.clocks.nodes import require_one_trial
from stancekit.errors import InputError
from stancekit.files.node_log import NodeLog
from stancekit.findings import Finding, Severity, worst_first
from stancekit.result import Result
from stancekit.standing.analysis import StandingResult, analyze_recordings
from stancekit.standing.options import Options
from stancekit.standing.strategy import STEP_S, WINDOW_S
from stancekit_core.clock import RATE_HZ
from stancekit_core.strategy import WINDOW_SAMPLES, StrategyTally, strategy_label
from stancekit_core.sway import ALGORITHM_VERSION, CHECK_DIGITS, LONGEST_TRIAL_S, SHORTEST_TRIAL_S, Sway
from stancekit_core.track import DECIMATION, TRACK_RATE_HZ, ZERO

STRATEGY_TOLERANCE = 0.03
LEAST_TOLERANCE_WINDOWS = 6  # in a short trial, one window is much of the tolerance
RMS_TOLERANCE = 0.02
WINDOW_TOLERANCE = 0.1  # only to say where indices that are out of tolerance begin to part

# In the order that a node computes them.
_OWN_STAGES = {
    "missing_samples": "count of missing samples",
    "slow_sway_um_s2": "slow sway",
    "rms_ap_um_s2": "AP RMS",
    "tilt_crc32": "final tilt series",
    "problem": "validity check",
}
_SHARED_STAGES = {
    "windows": "count of windows",
    "in_phase": "count of in-phase windows",
    "counter_phase": "count of counter-phase windows",
    "label": "class of the Strategy Index",
    "rms_ap_um_s2": "reported AP RMS",
}
_ADVICE = "If the logs are whole, install the firmware again and run `stancekit node selftest`. Keep the logs."


@dataclass(frozen=True)
class Difference:
    """Where a node and the host part. `against` is `integer` or `float`, and `time_s` is None for a whole trial."""

    against: str
    node: str
    stage: str
    time_s: float | None
    on_node: object
    on_host: object

    def finding(self) -> Finding:
        host = "the integer replay" if self.against == "integer" else "the floating-point analysis"
        when = "" if self.time_s is None else f", from {self.time_s:g} s"
        observation = (
            f"The {self.node} node and {host} first part at the {self.stage}{when}: {self.on_node} on the node, "
            f"{self.on_host} here."
        )
        return Finding(Severity.ERROR, f"differs_{self.against}", observation, _ADVICE)


def replay(log: NodeLog) -> Sway:
    """The node's own computation up to `finish`, from nothing but its log. Whatever the log lacks is a gap."""
    sway, expected = Sway(log.header), 0
    starts = np.flatnonzero(np.diff(log.sample_numbers, prepend=-2) > 1)
    for first, counts in zip(log.sample_numbers[starts].tolist(), np.split(log.counts, starts)[1:], strict=True):
        if first > expected:
            sway.add_gap(expected, first - expected)
        sway.add_samples(first, array("H", (counts.ravel() + ZERO).tolist()), len(counts))
        expected = first + len(counts)
    if expected < log.header["samples"]:
        sway.add_gap(expected, log.header["samples"] - expected)
    return sway


def crosscheck(first: NodeLog, second: NodeLog) -> Result:
    """The logs may come in either order."""
    require_one_trial(first.timing(), second.timing())
    logs = {log.header["role"]: log for log in sorted((first, second), key=lambda log: log.header["role"])}
    for log in logs.values():
        _require_replayable(log)
    sways = {role: replay(log) for role, log in logs.items()}
    summaries = {role: sway.finish() for role, sway in sways.items()}
    tally, indices = _tally(sways["sacrum"], sways["tibia"])
    shared = {**tally.counts(), "rms_ap_um_s2": summaries["sacrum"].get("rms_ap_um_s2")}
    shared["label"] = strategy_label(tally.windows, tally.in_phase, tally.counter_phase)

    results = {role: log.result for role, log in logs.items() if log.result}
    replayable = {role: result for role, result in results.items() if not _has_lost_samples(logs[role])}
    integer = next(_integer_differences(replayable, summaries, shared), None)
    recordings = {role: log.recording() for role, log in logs.items()}
    findings = [finding for recording in recordings.values() for finding in recording.findings]
    try:  # on the nodes' own grid, since it is their arithmetic that is being checked
        host = analyze_recordings(recordings, Options())
        findings += [finding for finding in host.findings if finding.severity is Severity.ERROR]
    except InputError:
        host = None
    verdict = next((each for each in results.values() if _has_counts(each)), None)
    measures = _measures(verdict, host)
    has_lost_samples = any(map(_has_lost_samples, logs.values()))
    floating = None if has_lost_samples else _float_difference(measures, indices, host)
    is_compared = not has_lost_samples and None not in (
        measures["strategy_index_node"],
        measures["strategy_index_host"],
    )
    is_whole = len(replayable) == 2
    measures = {
        "bit_exact": False if integer else is_whole or None,
        "within_tolerance": floating is None if is_compared else None,
        **measures,
    }
    differences = [each for each in (integer, floating) if each]
    return Result(
        command="crosscheck",
        settings={
            **{role: log.source for role, log in logs.items()},
            "trial": first.header["trial"],
            "algorithm": ALGORITHM_VERSION,
            "strategy_tolerance": _strategy_tolerance(tally.windows),
            "rms_tolerance": RMS_TOLERANCE,
        },
        measures=measures,
        unavailable={
            name: _reason(name, verdict, has_lost_samples) for name, value in measures.items() if value is None
        },
        findings=worst_first([*(each.finding() for each in differences), *findings]),
        extras={"first_difference": asdict(differences[0]) if differences else None},
    )


def _require_replayable(log: NodeLog) -> None:
    header = log.header
    if header.get("algorithm") != ALGORITHM_VERSION:
        raise InputError(
            f"{log.source}: the node used algorithm {header.get('algorithm')!r:.20}, and this stancekit has "
            f"{ALGORITHM_VERSION}. Check it with release {header.get('firmware')!r:.20}; `stancekit analyze` reads it."
        )
    is_a_trial = SHORTEST_TRIAL_S <= header["samples"] / RATE_HZ <= LONGEST_TRIAL_S
    if not is_a_trial or header["samples"] % DECIMATION or not all(abs(g - 1e6) <= 5e4 for g in header["acc_gain_ppm"]):
        raise InputError(f"{log.source}: no node records a trial with this length or calibration.")


def _has_lost_samples(log: NodeLog) -> bool:
    """Whether damage or a cut took samples that the node had, so that a difference would not be the node's."""
    is_spoilt = log.damaged_bytes > 0 or log.result is None
    return is_spoilt and len(log.counts) + int(log.gaps[:, 1].sum()) < log.header["samples"]


def _tally(trunk: Sway, leg: Sway) -> tuple[StrategyTally, Array]:
    tally, indices = StrategyTally(trunk.tilt, leg.tilt), list[float]()
    for known in range(WINDOW_SAMPLES, min(trunk.length, leg.length) + 1):
        tally.advance(0, known)
        if tally.windows > len(indices):
            indices.append((tally.latest_q10 or 0) / 1024)
    return tally, np.array(indices)


def _has_counts(result: Mapping[str, Any]) -> bool:
    counts = [result.get(key) for key in ("windows", "in_phase", "counter_phase", "rms_ap_um_s2")]
    return (
        not result.get("problem")
        and all(type(each) is int and 0 <= each < 1 << 31 for each in counts)
        and counts[0] != 0
    )


def _integer_differences(
    results: Mapping[str, Mapping[str, Any]], summaries: Mapping[str, Mapping[str, Any]], shared: Mapping[str, Any]
) -> Iterator[Difference]:
    own: dict[str, Any] = {
        role: result["own"] if isinstance(result.get("own"), dict) else {} for role, result in results.items()
    }
    early = [each for role in own if (each := _causal_difference(role, own[role], summaries[role]))]
    yield from sorted(early, key=lambda each: each.time_s or 0)
    for key, stage in _OWN_STAGES.items():
        for role in own:
            if own[role].get(key) != summaries[role].get(key):
                yield Difference("integer", role, stage, None, own[role].get(key), summaries[role].get(key))
    for key, stage in _SHARED_STAGES.items():
        for role, result in results.items():
            if len(results) == 2 and not result.get("problem") and result.get(key) != shared[key]:
                yield Difference("integer", role, stage, None, result.get(key), shared[key])


def _causal_difference(role: str, own: Mapping[str, Any], summary: Mapping[str, Any]) -> Difference | None:
    """The causal series depends only on the past, so unlike the final one it tells when a difference began."""
    theirs, ours = str(own.get("live_checks", "")), summary.get("live_checks", "")
    for second, at in enumerate(range(0, len(theirs), CHECK_DIGITS)):
        if (check := theirs[at : at + CHECK_DIGITS]) != (expected := ours[at : at + CHECK_DIGITS]):
            return Difference("integer", role, "causal tilt series", second, f"checksum {check}", expected or "none")
    return None


def _measures(verdict: Mapping[str, Any] | None, host: StandingResult | None) -> dict[str, float | None]:
    return {
        "strategy_index_node": (verdict["in_phase"] - verdict["counter_phase"]) / verdict["windows"]
        if verdict
        else None,
        "strategy_index_host": host.measures["strategy_index"] if host else None,
        "acc_rms_ap_node_m_s2": verdict["rms_ap_um_s2"] / 1e6 if verdict else None,
        "acc_rms_ap_host_m_s2": host.measures["acc_rms_ap_m_s2"] if host else None,
    }


def _strategy_tolerance(windows: int) -> float:
    return max(STRATEGY_TOLERANCE, LEAST_TOLERANCE_WINDOWS / windows)


def _float_difference(
    measures: Mapping[str, float | None], indices: Array, host: StandingResult | None
) -> Difference | None:
    node_index, host_index, node_rms, host_rms = measures.values()
    if node_rms is not None and host_rms is not None and abs(node_rms - host_rms) > RMS_TOLERANCE * host_rms:
        return Difference("float", "sacrum", "AP RMS", None, round(node_rms, 5), round(host_rms, 5))
    if node_index is None or host_index is None or abs(node_index - host_index) <= _strategy_tolerance(len(indices)):
        return None
    assert host
    assert host.strategy
    middles_s = STEP_S * np.arange(len(indices)) + WINDOW_SAMPLES / TRACK_RATE_HZ / 2
    ours = np.interp(middles_s, host.strategy.time_s, host.strategy.covariance_index, left=np.nan, right=np.nan)
    for window in np.flatnonzero(np.abs(ours - indices) > WINDOW_TOLERANCE)[:1]:
        start_s, values = round(middles_s[window] - WINDOW_S / 2, 1), (indices[window], ours[window])
        return Difference("float", "sacrum", "covariance index", float(start_s), *(round(float(v), 3) for v in values))
    return Difference("float", "sacrum", "Strategy Index", None, round(node_index, 3), round(host_index, 3))


def _reason(name: str, verdict: Mapping[str, Any] | None, has_lost_samples: bool) -> str:
    if has_lost_samples and name in ("bit_exact", "within_tolerance"):
        return "A log is damaged or was cut short, and lacks some of the node's samples."
    if name == "bit_exact":
        return "A log was cut short before the node's result."
    if verdict is None and "host" not in name:
        return "The nodes gave no result."
    return "The host cannot compute it from these logs."
