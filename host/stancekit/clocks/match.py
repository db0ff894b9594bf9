"""The offset and drift between two clocks, from the taps that both sensors felt."""

import math
from dataclasses import dataclass

from stancekit.clocks.taps import Quiet, Tap, quiet_stretches
from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import Recording

TRAVEL_S = 0.010  # allowed for the shock to pass from the shin to the sacrum
MAX_DRIFT = 0.03  # uncalibrated sensor oscillators differ by up to about this


@dataclass(frozen=True)
class TapMatch:
    """Pairs of the same tap in the sacrum's and the tibia's recording: before the trial, after it, or both."""

    before: tuple[Tap, Tap] | None
    after: tuple[Tap, Tap] | None

    @property
    def pairs(self) -> list[tuple[Tap, Tap]]:
        return [pair for pair in (self.before, self.after) if pair]

    @property
    def offset_s(self) -> float:
        """What to add to the tibia's time at the first tap."""
        sacrum, tibia = self.pairs[0]
        return sacrum.time_s - tibia.time_s

    @property
    def drift(self) -> float | None:
        """How much faster the tibia's clock runs, as a share. It takes two taps to tell."""
        if not (self.before and self.after):
            return None
        return (self.after[1].time_s - self.before[1].time_s) / (self.after[0].time_s - self.before[0].time_s) - 1

    @property
    def uncertainty_s(self) -> float:
        """Half of each sensor's sample interval, and the shock's travel."""
        return max((sacrum.step_s + tibia.step_s) / 2 for sacrum, tibia in self.pairs) + TRAVEL_S

    @property
    def counts_agree(self) -> bool:
        return all(sacrum.count == tibia.count for sacrum, tibia in self.pairs)

    def on_sacrum_clock(self, tibia_time_s: Array) -> Array:
        sacrum, tibia = self.pairs[0]
        return sacrum.time_s + (tibia_time_s - tibia.time_s) / (1 + (self.drift or 0))


def match_taps(sacrum: Recording, tibia: Recording, around_s: float | None = None) -> TapMatch | None:
    """Match the taps beside the sacrum's longest quiet stretch, or the one that holds its time `around_s`."""
    stretches = quiet_stretches(sacrum)
    asked = [each for each in stretches if around_s is not None and each.start_s <= around_s <= each.end_s]
    ours = next(iter(asked or stretches), None)
    if ours is None or not (ours.before or ours.after) or not (theirs := quiet_stretches(tibia)):
        return None
    both = min((_paired(ours, each) for each in theirs), key=_mismatch)
    if _mismatch(both) <= MAX_DRIFT:
        return both
    if ours is not stretches[0]:
        return None  # one tap cannot tell which of the tibia's stretches this is
    one = _paired(ours, theirs[0])
    if one.before and one.after:
        return None  # two taps that disagree: either may be the false one
    return one if one.pairs else None


def _paired(sacrum: Quiet, tibia: Quiet) -> TapMatch:
    before = (sacrum.before, tibia.before) if sacrum.before and tibia.before else None
    return TapMatch(before, (sacrum.after, tibia.after) if sacrum.after and tibia.after else None)


def _mismatch(match: TapMatch) -> float:
    return math.inf if match.drift is None else abs(match.drift)
