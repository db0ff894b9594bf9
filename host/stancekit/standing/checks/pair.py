"""All the checks of one sensor against the other."""

import numpy as np

from stancekit.findings import Finding, Severity
from stancekit.standing.checks import clocks, placement
from stancekit.standing.checks.translation import translations
from stancekit.standing.segment import Segment


def check(sacrum: Segment, tibia: Segment) -> tuple[list[Finding], float | None]:
    """Look for the same recording twice, then at the clocks, and if those agree at the placement.

    The findings come with the turn between the sensors, where it can be measured.
    """
    upper, lower = sacrum.acc_m_s2[:, 2], tibia.acc_m_s2[:, 2]
    if upper.std() > 1e-6 and np.abs(upper - lower).max() < 1e-9:
        observation = "The sacrum and tibia recordings hold the same samples."
        advice = "Give each sensor's own file, the sacrum's first."
        return [Finding(Severity.ERROR, "same_recording", observation, advice)], None
    hips, shank = translations(sacrum, tibia)
    timing = clocks.check(hips, shank)
    if any(finding.severity is Severity.ERROR for finding in timing):
        return timing, None
    turn_rad = placement.clear_turn_rad(hips, shank)
    return timing + placement.check(sacrum, tibia, hips, shank, turn_rad), turn_rad
