"""Doubts about the body model's estimate, and values that no standing person could produce."""

from stancekit.model.catalogue import standing as catalogue
from stancekit.model.findings import Finding, Severity
from stancekit.standing.body.orientation import Orientation
from stancekit.standing.measures.sway import CopSway

MAX_NOISE_SHARE = 0.5
MIN_FIT = 0.0  # real quiet stands give 0.04 to 1, since their knees are no part of a rigid body
FOOT_LENGTH = 0.152  # of stature (Winter 2009)
WIDEST_STANCE = 0.3  # of stature, between the feet's outer edges
# Santos and Duarte's 1,930 trials, eyes closed on foam included, lie between 4 and 102 mm/s.
COP_SPEED_RANGE_MM_S = (2.0, 250.0)
_MODELLED = catalogue.names(*catalogue.MODELLED)


def model_limits(pose: Orientation) -> list[Finding]:
    findings = []
    if pose.model_fit is not None and pose.model_fit < MIN_FIT:
        observation = (
            "The gyroscopes explain none of the accelerations, so the COP, the COM, moments and forces are doubtful."
        )
        advice = "Check the sensors' heights, axes and straps."
        findings.append(Finding(Severity.WARNING, "poor_model_fit", observation, advice, measures=_MODELLED))
    if pose.noise_share > MAX_NOISE_SHARE:
        observation = (
            "The sway is too small for these sensors, so the COP's speed, path and frequencies rest mostly on noise."
        )
        advice = "The COP's distances and areas suffer least from this. Use quieter sensors, strapped on firmly."
        findings.append(Finding(Severity.WARNING, "noisy_cop", observation, advice, measures=_MODELLED))
    return findings


def implausible_cop(cop: CopSway, height_m: float, *, is_aimed: bool) -> list[Finding]:
    """Without a forward axis the COP can only be held to the wider of the two limits."""
    length_mm, width_mm = 1000 * FOOT_LENGTH * height_m, 1000 * WIDEST_STANCE * height_m
    speed_mm_s = cop.planar.mean_speed
    if speed_mm_s < COP_SPEED_RANGE_MM_S[0]:
        observation = f"The estimated COP moves at {speed_mm_s:.1f} mm/s, more slowly than anyone's who stands freely."
        advice = "Check that the person stood unsupported, and that the file was not smoothed."
        return [Finding(Severity.WARNING, "cop_too_slow", observation, advice, measures=_MODELLED)]
    if is_aimed and cop.ap.extent > length_mm:
        what = f"travels {cop.ap.extent:.0f} mm forward and back, further than a foot is long"
    elif cop.planar.extent > width_mm:
        what = f"travels {cop.planar.extent:.0f} mm, further than the feet stand apart"
    elif speed_mm_s > COP_SPEED_RANGE_MM_S[1]:
        what = f"moves at {speed_mm_s:.0f} mm/s, faster than anyone's who stands still"
    else:
        return []
    advice = "The person bent, crouched or held on, or a sensor slipped. Check --height too, and repeat the trial."
    return [Finding(Severity.ERROR, "cop_implausible", f"The estimated COP {what}.", advice)]
