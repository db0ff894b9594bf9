"""The nodes' own integer code, run here on their logs. Sound nodes give the same bits."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from stancekit.files.node_logs.read import NodeLog
from stancekit.model.arrays import Array
from stancekit.nodes.crosscheck.difference import Difference
from stancekit_core.strategy import WINDOW_SAMPLES, StrategyTally, strategy_label
from stancekit_core.sway import CHECK_DIGITS, Sway
from stancekit_core.track import ZERO

_Q10_ONE = 1 << 10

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

Fields = Mapping[str, Any]


@dataclass(frozen=True)
class Replay:
    """What the logs' results should hold: each node's `own` part by role, and the `shared` verdict."""

    own: Mapping[str, Fields]
    shared: Fields
    covariance_indices: Array


def replay_trial(logs: Mapping[str, NodeLog]) -> Replay:
    sways = {role: replay(log) for role, log in logs.items()}
    own = {role: sway.finish() for role, sway in sways.items()}
    tally, covariance_indices = _tally(sways["sacrum"], sways["tibia"])
    label = strategy_label(tally.windows, tally.in_phase, tally.counter_phase)
    shared = {**tally.counts(), "rms_ap_um_s2": own["sacrum"].get("rms_ap_um_s2"), "label": label}
    return Replay(own, shared, covariance_indices)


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


def differences(results: Mapping[str, Fields], expected: Replay) -> Iterator[Difference]:
    """Between the stored `results`, by role, and the replay. The earliest comes first."""
    stored: dict[str, Any] = {
        role: result["own"] if isinstance(result.get("own"), dict) else {} for role, result in results.items()
    }
    early = [each for role, own in stored.items() if (each := _causal_difference(role, own, expected.own[role]))]
    yield from sorted(early, key=lambda each: each.time_s or 0)
    for key, stage in _OWN_STAGES.items():
        for role, own in stored.items():
            if own.get(key) != expected.own[role].get(key):
                yield Difference("integer", role, stage, None, own.get(key), expected.own[role].get(key))
    if len(results) < 2:
        return
    for key, stage in _SHARED_STAGES.items():
        for role, result in results.items():
            if not result.get("problem") and result.get(key) != expected.shared[key]:
                yield Difference("integer", role, stage, None, result.get(key), expected.shared[key])


def _causal_difference(role: str, stored: Fields, replayed: Fields) -> Difference | None:
    """The causal series depends only on the past, so unlike the final one it tells when a difference began."""
    theirs, ours = str(stored.get("live_checks", "")), replayed.get("live_checks", "")
    for second, at in enumerate(range(0, len(theirs), CHECK_DIGITS)):
        if (check := theirs[at : at + CHECK_DIGITS]) != (expected := ours[at : at + CHECK_DIGITS]):
            return Difference("integer", role, "causal tilt series", second, f"checksum {check}", expected or "none")
    return None


def _tally(trunk: Sway, leg: Sway) -> tuple[StrategyTally, Array]:
    tally, indices = StrategyTally(trunk.tilt, leg.tilt), list[float]()
    for known in range(WINDOW_SAMPLES, min(trunk.length, leg.length) + 1):
        tally.advance(0, known)
        if tally.windows > len(indices):
            indices.append((tally.latest_q10 or 0) / _Q10_ONE)
    return tally, np.array(indices)
