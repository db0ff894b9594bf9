"""One node's clock against the other's, from all of a trial's two-way exchanges of time stamps."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array, Mask

MIN_EXCHANGES = 8
STAMP_ROUNDING_S = 0.0005  # a packet's arrival is stamped to the millisecond
CRYSTAL_SD = 60e-6  # of the difference between two crystals
_QUICK_SPREAD_S = 0.003  # over the quick round trips; more means a retry, a queue or a flash stall
_SPELL_S, _SPELL_SPREAD_S = 2.0, 0.001
_QUICKEST_SHARE = 0.01


@dataclass(frozen=True)
class ClockFit:
    """The peer's clock is `offset_s` ahead at our `centre_s`, and gains `drift` seconds a second.

    No exchange shows how a round trip divides between its two directions, but no packet arrives before it is
    sent. The offset takes both directions to be equally slow; `offset_bound_s` allows for any division.
    """

    centre_s: float
    offset_s: float
    drift: float
    drift_sd: float
    offset_bound_s: float
    half_span_s: float
    median_round_s: float

    @property
    def uncertainty_s(self) -> float:
        """Within the time that the exchanges cover."""
        return self.uncertainty_at_s(self.centre_s + self.half_span_s)

    def uncertainty_at_s(self, own_s: float) -> float:
        return self.offset_bound_s + 3 * self.drift_sd * abs(own_s - self.centre_s)

    def own_s(self, peer_s: Array) -> Array:
        return self.centre_s + (peer_s - self.offset_s - self.centre_s) / (1 + self.drift)


def fit_clocks(exchanges_s: Array, peer_exchanges_s: Array | None = None) -> ClockFit | None:
    """Rows are: sent, received by the other node, its answer sent, received. None if they are too few."""
    theirs = np.empty((0, 4)) if peer_exchanges_s is None else peer_exchanges_s
    # For each exchange, our time and the peer's of the packet that went out, then of the one that came in.
    out_own, out_peer, in_peer, in_own = np.vstack([exchanges_s, theirs[:, [2, 3, 0, 1]]]).T
    rounds_s = (out_peer - out_own) + (in_own - in_peer)
    possible = rounds_s >= -2 * STAMP_ROUNDING_S
    if possible.sum() < MIN_EXCHANGES:
        return None
    quick = _quick(out_own, rounds_s, possible)
    time_s, lead_s = ((out_own + in_own) / 2)[quick], ((out_peer - out_own + in_peer - in_own) / 2)[quick]
    centre_s = float(time_s.mean())
    drift, drift_sd = _slope(time_s - centre_s, lead_s - lead_s.mean())

    def quickest(delays_s: Array) -> float:
        return float(np.quantile(delays_s[possible], _QUICKEST_SHARE))

    at_most_s = quickest(out_peer - out_own - drift * (out_own - centre_s))
    at_least_s = -quickest(in_own - in_peer + drift * (in_own - centre_s))
    offset_s = float(lead_s.mean())
    return ClockFit(
        centre_s=centre_s,
        offset_s=offset_s,
        drift=drift,
        drift_sd=drift_sd,
        offset_bound_s=max(abs(at_most_s - offset_s), abs(offset_s - at_least_s)) + STAMP_ROUNDING_S,
        half_span_s=float(np.abs(time_s - centre_s).max()),
        median_round_s=float(np.median(rounds_s[possible])),
    )


def _quick(time_s: Array, rounds_s: Array, possible: Mask) -> Mask:
    """Leaves out slow exchanges, and whole spells of slightly slower ones, whose delay would pass for drift."""
    spells = np.unique(time_s // _SPELL_S, return_inverse=True)[1]
    typical_s = np.array([np.median(rounds_s[spells == spell]) for spell in range(spells.max() + 1)])[spells]
    quick = possible & (typical_s <= np.quantile(typical_s[possible], 0.2) + _SPELL_SPREAD_S)
    quick &= rounds_s <= np.quantile(rounds_s[possible], 0.1) + _QUICK_SPREAD_S
    return quick if quick.sum() >= MIN_EXCHANGES else possible


def _slope(time_s: Array, lead_s: Array) -> tuple[float, float]:
    """Least squares, drawn toward zero where the exchanges say less than a crystal's tolerance does."""
    squares, products = float(time_s @ time_s), float(time_s @ lead_s)
    residual_s = lead_s - time_s * (products / squares if squares else 0.0)
    variance = 2 * max(float(residual_s.var()), STAMP_ROUNDING_S**2 / 6)  # neighbouring exchanges share a packet
    weight = squares + variance / CRYSTAL_SD**2
    return products / weight, float(np.sqrt(variance / weight))
