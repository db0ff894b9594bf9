"""The nodes' verdict against the host's floating-point analysis, which shares no code with them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from stancekit.model.arrays import Array
from stancekit.nodes.crosscheck.difference import Difference
from stancekit.nodes.record import strategy_index
from stancekit.standing.analysis import StandingResult
from stancekit.standing.measures.strategy import STEP_S, WINDOW_S
from stancekit_core.strategy import WINDOW_SAMPLES
from stancekit_core.track import TRACK_RATE_HZ

STRATEGY_TOLERANCE = 0.03
LEAST_TOLERANCE_WINDOWS = 6  # in a short trial, one window is much of the tolerance
RMS_TOLERANCE = 0.02  # as a share of the host's
WINDOW_TOLERANCE = 0.1  # only to say where indices that are out of tolerance begin to part


@dataclass(frozen=True)
class Compared:
    """One side's values, or None where it has none."""

    strategy_index: float | None = None
    acc_rms_ap_m_s2: float | None = None


def on_nodes(result: Mapping[str, Any]) -> Compared | None:
    """None if the trial was invalid, or if no node could have stored these counts."""
    counts = [result.get(key) for key in ("windows", "in_phase", "counter_phase", "rms_ap_um_s2")]
    is_sound = all(type(each) is int and 0 <= each < 1 << 31 for each in counts)
    if result.get("problem") or not is_sound or not result["windows"]:
        return None
    return Compared(strategy_index(result), result["rms_ap_um_s2"] / 1e6)


def on_host(host: StandingResult) -> Compared:
    return Compared(host.measures["strategy_index"], host.measures["acc_rms_ap_m_s2"])


def strategy_tolerance(windows: int) -> float:
    return max(STRATEGY_TOLERANCE, LEAST_TOLERANCE_WINDOWS / windows)


def difference(nodes: Compared, host: StandingResult, covariance_indices: Array) -> Difference | None:
    """The first value that is out of tolerance. `covariance_indices` are the nodes', one for each window."""
    ours = on_host(host)
    node_rms, host_rms = nodes.acc_rms_ap_m_s2, ours.acc_rms_ap_m_s2
    if node_rms is not None and host_rms is not None and abs(node_rms - host_rms) > RMS_TOLERANCE * host_rms:
        return Difference("float", "sacrum", "AP RMS", None, round(node_rms, 5), round(host_rms, 5))
    node_index, host_index = nodes.strategy_index, ours.strategy_index
    if node_index is None or host_index is None:
        return None
    if abs(node_index - host_index) <= strategy_tolerance(len(covariance_indices)):
        return None
    whole_trial = Difference("float", "sacrum", "Strategy Index", None, round(node_index, 3), round(host_index, 3))
    return _first_parting_window(covariance_indices, host) or whole_trial


def _first_parting_window(theirs: Array, host: StandingResult) -> Difference | None:
    assert host.strategy
    middles_s = STEP_S * np.arange(len(theirs)) + WINDOW_SAMPLES / TRACK_RATE_HZ / 2
    ours = np.interp(middles_s, host.strategy.time_s, host.strategy.covariance_index, left=np.nan, right=np.nan)
    is_parted = np.abs(ours - theirs) > WINDOW_TOLERANCE
    if not is_parted.any():
        return None
    window = is_parted.argmax()
    start_s = float(round(middles_s[window] - WINDOW_S / 2, 1))
    values = round(float(theirs[window]), 3), round(float(ours[window]), 3)
    return Difference("float", "sacrum", "covariance index", start_s, *values)
