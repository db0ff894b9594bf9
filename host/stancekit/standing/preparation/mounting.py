"""How a sensor sat on the body: which way was up, and whether its stated forward axis can be right."""

import math

import numpy as np

from stancekit.model import directions
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.filters import median
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ, MIN_TRIAL_S, Samples

GRAVITY_TOLERANCE = 0.25
GRAVITY_WARNING = 0.06  # beyond the offset and gain errors of an uncalibrated sensor
VERTICAL_RAD = math.radians(55)  # the axis nearest to forward can never rise more than 54.7°
STILL_STANDING_RAD = math.radians(15)
_BY_MOVEMENT = "Or record a few steps, a bow or a slow lean too, and give their seconds as --steps, --bow or --lean."


def find_up(sensor: Samples, acc_m_s2: Array, findings: list[Finding]) -> Array:
    """The direction of mean gravity or, where the person did not stay upright, that of their first posture."""
    reading = float(median(np.linalg.norm(acc_m_s2, axis=1)))
    error = abs(reading / GRAVITY_M_S2 - 1)
    mean, posture = acc_m_s2.mean(axis=0), first_posture_m_s2(acc_m_s2)
    if error > GRAVITY_TOLERANCE or not mean.any():
        raise InputError(
            f"{sensor.source}: the acceleration is about {reading:.3g} m/s² in size, where a standing person's "
            'is 9.81. Export it with gravity (not "linear" or "free" acceleration), and check --acc-unit.'
        )
    if error > GRAVITY_WARNING:
        observation = (
            f"The {sensor.site} sensor reads gravity as {reading:.2f} m/s², so the amount of sway may be "
            f"{100 * error:.0f} % out."
        )
        findings.append(Finding(Severity.WARNING, "gravity_off", observation, "Calibrate the accelerometer."))
    if mean @ posture < math.cos(STILL_STANDING_RAD) * np.linalg.norm(mean) * np.linalg.norm(posture):
        mean = posture
    return np.asarray(mean / np.linalg.norm(mean))


def first_posture_m_s2(acc_m_s2: Array) -> Array:
    return median(acc_m_s2[: round(MIN_TRIAL_S * ANALYSIS_RATE_HZ)])


def usable_forward(
    sensor: Samples, stated: Array | None, up: Array, findings: list[Finding], *, is_needed: bool
) -> Array | None:
    """The stated axis, unless it is nearly vertical. One sensor alone can do without."""
    option = f"--{sensor.site}-forward"
    if stated is None:
        advice = f"Give {option}=AXIS. {directions.how_to_find_forward(up)} {_BY_MOVEMENT}"
        if is_needed:
            raise InputError(
                f"{sensor.source}: the {sensor.site} sensor's forward axis is not known. Quiet stance cannot show "
                f"it, and a wrong one reverses the Strategy Index. {advice}"
            )
        observation = "Without a forward axis, sway is not split into forward-backward and sideways."
        findings.append(Finding(Severity.INFO, "no_forward_axis", observation, advice))
        return None
    if abs(elevation_rad := directions.elevation_rad(stated, up)) <= directions.STEEP_RAD:
        return stated
    vertical = abs(elevation_rad) > VERTICAL_RAD
    findings.append(
        Finding(
            Severity.ERROR,
            "forward_axis_vertical" if vertical else "forward_axis_steep",
            f"The {sensor.site} sensor's forward axis, {directions.describe_direction(stated)}, points "
            f"{'up' if elevation_rad > 0 else 'down'}, {abs(math.degrees(elevation_rad)):.0f}° from the "
            f"horizontal, so it {'cannot' if vertical else 'may not'} show which way is forward.",
            f"Check {option}. {directions.how_to_find_forward(up)} {_BY_MOVEMENT}",
        )
    )
    return None if vertical else stated
