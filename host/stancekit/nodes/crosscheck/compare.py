"""Both checks of one trial, as a result."""

from collections.abc import Mapping
from dataclasses import asdict

from stancekit.clocks.nodes import require_one_trial
from stancekit.files.node_logs.read import NodeLog
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.result import Result
from stancekit.nodes.crosscheck import floating, integer
from stancekit.standing.analysis import StandingResult, analyze_recordings
from stancekit.standing.options import Options
from stancekit_core.clock import RATE_HZ
from stancekit_core.sway import ALGORITHM_VERSION, LONGEST_TRIAL_S, SHORTEST_TRIAL_S
from stancekit_core.track import DECIMATION

_MOST_GAIN_ERROR_PPM = 50_000  # that a node's settings allow


def crosscheck(first: NodeLog, second: NodeLog) -> Result:
    """The logs may come in either order."""
    require_one_trial(first.timing(), second.timing())
    logs = {log.header["role"]: log for log in sorted((first, second), key=lambda log: log.header["role"])}
    for log in logs.values():
        _require_replayable(log)
    has_lost_samples = any(map(_has_lost_samples, logs.values()))

    replay = integer.replay_trial(logs)
    replayable = {role: log.result for role, log in logs.items() if log.result and not _has_lost_samples(log)}
    in_integers = next(integer.differences(replayable, replay), None)

    host, findings = _analyze(logs)
    nodes = next(filter(None, (floating.on_nodes(log.result) for log in logs.values() if log.result)), None)
    in_floats = None
    if nodes and host and not has_lost_samples:
        in_floats = floating.difference(nodes, host, replay.covariance_indices)

    theirs, ours = nodes or floating.Compared(), floating.on_host(host) if host else floating.Compared()
    is_compared = not has_lost_samples and None not in (theirs.strategy_index, ours.strategy_index)
    measures = {
        "bit_exact": False if in_integers else True if len(replayable) == len(logs) else None,
        "within_tolerance": in_floats is None if is_compared else None,
        "strategy_index_node": theirs.strategy_index,
        "strategy_index_host": ours.strategy_index,
        "acc_rms_ap_node_m_s2": theirs.acc_rms_ap_m_s2,
        "acc_rms_ap_host_m_s2": ours.acc_rms_ap_m_s2,
    }
    differences = [each for each in (in_integers, in_floats) if each]
    return Result(
        command="crosscheck",
        settings={
            **{role: log.source for role, log in logs.items()},
            "trial": first.header["trial"],
            "algorithm": ALGORITHM_VERSION,
            "strategy_tolerance": floating.strategy_tolerance(replay.shared["windows"]),
            "rms_tolerance": floating.RMS_TOLERANCE,
        },
        measures=measures,
        unavailable={
            name: _reason(name, has_verdict=nodes is not None, has_lost_samples=has_lost_samples)
            for name, value in measures.items()
            if value is None
        },
        findings=worst_first([*(each.finding() for each in differences), *findings]),
        extras={"first_difference": asdict(differences[0]) if differences else None},
    )


def _analyze(logs: Mapping[str, NodeLog]) -> tuple[StandingResult | None, list[Finding]]:
    """On the nodes' own grid, since it is their arithmetic that is being checked."""
    recordings = {role: log.recording() for role, log in logs.items()}
    findings = [finding for recording in recordings.values() for finding in recording.findings]
    try:
        host = analyze_recordings(recordings, Options())
    except InputError:
        return None, findings
    return host, findings + [finding for finding in host.findings if finding.severity is Severity.ERROR]


def _require_replayable(log: NodeLog) -> None:
    header = log.header
    if header.get("algorithm") != ALGORITHM_VERSION:
        raise InputError(
            f"{log.source}: the node used algorithm {header.get('algorithm')!r:.20}, and this stancekit has "
            f"{ALGORITHM_VERSION}. Check it with release {header.get('firmware')!r:.20}; `stancekit analyze` reads it."
        )
    is_a_trial = SHORTEST_TRIAL_S <= header["samples"] / RATE_HZ <= LONGEST_TRIAL_S
    gain_error_ppm = max(abs(gain_ppm - 1_000_000) for gain_ppm in header["acc_gain_ppm"])
    if not is_a_trial or header["samples"] % DECIMATION or gain_error_ppm > _MOST_GAIN_ERROR_PPM:
        raise InputError(f"{log.source}: no node records a trial with this length or calibration.")


def _has_lost_samples(log: NodeLog) -> bool:
    """Whether damage or a cut took samples that the node had, so that a difference would not be the node's."""
    is_spoilt = log.damaged_bytes > 0 or log.result is None
    return is_spoilt and len(log.counts) + int(log.gaps[:, 1].sum()) < log.header["samples"]


def _reason(name: str, *, has_verdict: bool, has_lost_samples: bool) -> str:
    if has_lost_samples and name in ("bit_exact", "within_tolerance"):
        return "A log is damaged or was cut short, and lacks some of the node's samples."
    if name == "bit_exact":
        return "A log was cut short before the node's result."
    if not has_verdict and "host" not in name:
        return "The nodes gave no result."
    return "The host cannot compute it from these logs."
