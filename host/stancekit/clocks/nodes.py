"""Refining the sync of a trial's two logs.

The tibia node samples by the clock fit that it has so far. Afterwards the whole trial's exchanges, from both logs,
give a better fit, and each log says when its samples were really taken.
"""

from dataclasses import dataclass

import numpy as np

from stancekit.clocks.exchanges import fit_clocks
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import NodeTiming

DOUBTFUL_SYNC_S = 0.01  # 18° at 5 Hz
_IMPLAUSIBLE_S = 0.1  # a node that was this far out would not have taken part
_SAMPLE_TIME_S = 0.0002  # how well a node knows when its own sample was taken

UNREFINED = Finding(
    Severity.WARNING,
    "sync_unchecked",
    "The logs hold too little usable evidence about the nodes' clocks, so their own sync was used unchecked.",
    "Copy the logs from the nodes again. If they are whole, run `stancekit node selftest`.",
)


@dataclass(frozen=True, eq=False)
class Refinement:
    """The second log's samples were taken `late_s` after the first's, at the trial's `time_s`."""

    time_s: Array
    late_s: Array
    drift: float
    uncertainty_s: float

    @property
    def correction_s(self) -> float:
        return float(np.abs(self.late_s).max())

    def on_first_clock(self, time_s: Array) -> Array:
        return np.asarray(time_s + np.interp(time_s, self.time_s, self.late_s))

    def finding(self) -> Finding:
        observation = (
            f"The two nodes' samples are in step to within {1e3 * self.uncertainty_s:.1f} ms, after a correction of "
            f"up to {1e3 * self.correction_s:.1f} ms from the whole trial's clock exchanges."
        )
        if self.uncertainty_s <= DOUBTFUL_SYNC_S:
            return Finding(Severity.INFO, "node_sync", observation)
        advice = "That can shift the phase above 1 Hz, cancellation and COP. Pair the nodes on another channel."
        return Finding(Severity.WARNING, "node_sync_poor", observation, advice)


def require_one_trial(first: NodeTiming, second: NodeTiming) -> None:
    if first.trial != second.trial:
        raise InputError(f"{first.source} and {second.source} are logs of different trials. Give one trial's pair.")
    if first.role == second.role:
        raise InputError(f"{first.source} and {second.source} are both the {first.role}'s log. Give one of each node.")


def refine(first: NodeTiming, second: NodeTiming) -> Refinement | None:
    """None if the evidence is missing or makes no sense."""
    require_one_trial(first, second)
    fit = fit_clocks(_exchanges_s(first, second), _exchanges_s(second, first))
    if fit is None or not (len(first.taken_s) and len(second.taken_s)):
        return None
    due_s, own_s = second.taken_s[:, 0], fit.own_s(second.taken_s[:, 1])
    late_s = own_s - due_s - np.interp(due_s, first.taken_s[:, 0], first.taken_s[:, 1] - first.taken_s[:, 0])
    if np.abs(late_s).max() > _IMPLAUSIBLE_S or (np.abs(np.diff(late_s)) >= np.diff(due_s) / 2).any():
        return None
    uncertainty_s = max(fit.uncertainty_at_s(own_s[0]), fit.uncertainty_at_s(own_s[-1])) + _SAMPLE_TIME_S
    return Refinement(due_s, late_s, fit.drift, uncertainty_s)


def _exchanges_s(own: NodeTiming, peer: NodeTiming) -> Array:
    """With the peer's times counted as its own log counts them."""
    return np.asarray(own.exchanges_s + np.array([0, 1, 1, 0]) * ((own.peer_origin_us - peer.origin_us) / 1e6))
