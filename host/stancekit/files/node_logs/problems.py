"""The problems that a node stores in its log, in plain words."""

from collections.abc import Mapping
from typing import Any

from stancekit.model.findings import Finding, Severity
from stancekit_core import problems

_CHECK_CABLE = "Check the IMU's cable, and repeat the trial."
EXPLANATIONS = {
    problems.MOVEMENT: ("felt a step, a knock or a fall", "Repeat the trial."),
    problems.CANCELLED: ("was told to stop", "Repeat the trial."),
    problems.NOT_WORN: ("felt no sway, so it seems not to have been worn", "Strap it on and repeat the trial."),
    problems.LINK_LOST: ("lost its radio link", "Keep both nodes on and near each other, and repeat the trial."),
    problems.IMU_MISSING: ("got no answer from its IMU", _CHECK_CABLE),
    problems.WRONG_IMU: ("has an IMU that is not an LSM6DSOX", "An LSM6DSO32 looks the same; replace it."),
    problems.SELF_TEST: ("has an IMU that failed its self-test", "Hold it still and try again, or replace the IMU."),
    problems.GAP: ("missed more than 0.25 s of samples", _CHECK_CABLE),
    problems.GRAVITY: ("did not read gravity as 1 g", "Check the IMU and its calibration."),
    problems.STORAGE: ("could not store the trial", "Run `stancekit node download`, then `erase`."),
    problems.MEMORY: ("ran out of memory", "Choose a shorter trial."),
    problems.BATTERY: ("has a low battery", "Charge it."),
    problems.SETTINGS: ("has no role or forward axis", "Run `stancekit node pair`."),
    problems.FORWARD_AXIS: ("has a forward axis that points up or down", "Give the axis that faces forward."),
    problems.NOT_PAIRED: ("is not paired", "Run `stancekit node pair`, or hold the button of each node for 3 s."),
}


def problem_finding(verdict: Mapping[str, Any], severity: Severity) -> Finding:
    """The finding for a verdict that has a `problem` and the `node` that had it."""
    problem = str(verdict["problem"])
    what, advice = EXPLANATIONS.get(problem, (f"reported {problem!r}", ""))
    code = f"node_{problem}" if problem in EXPLANATIONS else "node_problem"
    return Finding(severity, code, f"The nodes gave no result: the {verdict.get('node')} node {what}.", advice)
