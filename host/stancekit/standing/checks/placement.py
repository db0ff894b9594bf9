"""What quiet stance can show of the sensors' placement: whether one of them faces backward.

In any strategy the hips are carried the way that the shin leans, so a reversed sensor differs from a true hip
strategy. Real knees and spines hide smaller turns and swapped sensors, which only a calibration can show.
"""

import math
from typing import Literal, TypeAlias

import numpy as np

from stancekit.model.catalogue import standing as catalogue
from stancekit.model.findings import Finding, Severity
from stancekit.standing.body.evidence import SensedBody
from stancekit.standing.measures.strategy import Strategy
from stancekit.standing.preparation.segment import Segment

Facing: TypeAlias = Literal["same", "opposite", "unknown"]

CLEAR_SUPPORT = math.log(1000)  # odds
NO_NEED_TO_REFIT = -50.0


def facing(sensed: SensedBody) -> Facing:
    """Whether the two forward axes point the same way. Without both gyroscopes the answer cannot be trusted."""
    if not sensed.has_gyros:
        return "unknown"
    if sensed.support_for_reversal(refit=False) < NO_NEED_TO_REFIT:
        return "same"
    support = sensed.support_for_reversal(refit=True)
    return "opposite" if support > CLEAR_SUPPORT else "same" if support < -CLEAR_SUPPORT else "unknown"


def check(faces: Facing, strategy: Strategy | None, *, is_calibrated: bool) -> list[Finding]:
    if faces == "opposite":
        return [_REVERSED]
    if is_calibrated:
        return []
    known = "The two forward axes do not point opposite ways, but quiet stance cannot show"
    observation = "Placement was not checked. " + (
        f"{known} a sensor that is turned aside, or two that are swapped."
        if faces == "same"
        else "This recording cannot show a sensor that is reversed or turned aside, or two that are swapped."
    )
    advice = "Start or end the recording with a few steps, and give --steps START:END."
    doubted = faces == "unknown" and strategy is not None and strategy.label == "hip"
    return [Finding(Severity.INFO, "placement_unchecked", observation, advice)] + [_UNVERIFIED] * doubted


ALONE = Finding(
    Severity.INFO,
    "placement_unchecked",
    "Placement was not checked. One sensor cannot show that it sat on the sacrum, or which way it faced.",
)


def same_recording(sacrum: Segment, tibia: Segment) -> list[Finding]:
    upper, lower = sacrum.acc_m_s2[:, 2], tibia.acc_m_s2[:, 2]
    if not (upper.std() > 1e-6 and np.abs(upper - lower).max() < 1e-9):
        return []
    observation = "The sacrum and tibia recordings hold the same samples."
    return [Finding(Severity.ERROR, "same_recording", observation, "Give each sensor's own file, the sacrum's first.")]


_REVERSED = Finding(
    Severity.ERROR,
    "sensors_turned",
    "The hips are carried against the shin's lean, so one sensor's forward axis seems to point backward. The "
    "strategy and the COP are then wrong.",
    "Check --sacrum-forward and --tibia-forward, or find both with --steps. Check too that the files are one trial "
    "on one clock.",
)
_UNVERIFIED = Finding(
    Severity.WARNING,
    "heading_unverified",
    "Trunk and leg tilt in opposite directions. That is a hip strategy, unless one forward axis has the "
    "wrong sign, which this recording cannot rule out.",
    "Check --sacrum-forward and --tibia-forward, or find both with --steps.",
    measures=catalogue.names(catalogue.STRATEGY, catalogue.CANCELLATION, *catalogue.MODELLED),
)
