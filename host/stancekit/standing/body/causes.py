"""What moves a standing person's sensors, and how much of it moves the COP.

For small angles, in either plane, COP = a·leg + b·trunk, where a and b grow with the square of the frequency. The
sensors do not follow those two links: the knees turn the shin away from the leg's line, and the spine, the skin and
breathing turn the sacrum's sensor away from the trunk. Each cause is taken as noise of known spectrum and unknown size.
So is the error of the sacrum's gyroscope, which moves nothing: left out, it would pass for a slow lean of the legs.
"""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.body.proportions import Body

CAUSES = ("ankles", "hips", "spine", "skin", "knees", "breathing", "gyroscope")
# Amplitude densities below the first corner, by cause and then AP and ML. The ankles' is that of the COP, in m/√Hz,
# and the others are in rad/√Hz. They are rounded medians of twelve people, and only say where each trial's fit starts.
USUAL_SIZES = np.array([[6, 2], [3, 2], [3, 2], [2, 1.5], [1.5, 0.5], [2, 0.5], [0.1, 0.1]]) / 1000
# The spine's bending looks just like sway at the ankles, so its size goes with the skin's, which can be seen.
SIZED_TOGETHER = slice(CAUSES.index("spine"), CAUSES.index("skin") + 1)
CORNERS_HZ = (0.2, 1.0)  # sway's amplitude falls as 1/f above the first and as 1/f² above the second
BREATHING_HZ = 0.27
BREATHING_SPREAD = 0.5  # of the logarithm of its frequency


@dataclass(frozen=True, eq=False)
class Leans:
    """The leg's line from ankle to hip, the whole trunk, and the two parts that carry the sensors."""

    leg: Array
    trunk: Array
    shin: Array
    pelvis: Array

    def readings(self, body: Body, omega2: Array | float) -> Array:
        """The tilt that each accelerometer and each integrated gyroscope shows, with the tibia's first in each pair.

        At height s on a link an accelerometer reads s·θ'' - g·θ, plus the acceleration of the link's base.
        """
        inertia = omega2 / GRAVITY_M_S2
        tibia = self.shin * (1 + body.tibia_lever_m * inertia)
        sacrum = self.pelvis * (1 + body.sacrum_lever_m * inertia) + self.leg * body.leg_length_m * inertia
        return np.array([tibia, sacrum, self.shin, self.pelvis])


def leans_by_cause(body: Body, frequency_hz: Array) -> Leans:
    """What each cause does at unit size, shaped (cause, bin). Only the ankles move the COP.

    Whoever bends at the hips or in the spine shifts the legs the other way, or else they would fall.
    """
    static_m, inertial_m_s2 = cop_weights(body)
    leg_m, trunk_m = static_m[:, None] + inertial_m_s2[:, None] * (2 * np.pi * frequency_hz) ** 2
    rod, back, over = np.array([np.ones_like(leg_m), -trunk_m, leg_m]) / (leg_m + trunk_m)
    breath = np.exp(-((np.log(frequency_hz / BREATHING_HZ) / BREATHING_SPREAD) ** 2))
    none, one = np.zeros_like(rod), np.ones_like(rod)
    by_cause = {
        "ankles": (rod, rod, rod, rod),
        "hips": (back, over, back, over),
        "spine": (back, over, back, back),
        "skin": (none, none, none, one),
        "knees": (none, none, one, none),
        "breathing": (none, none, none, breath),
        "gyroscope": (none, none, none, none),
    }
    return Leans(*sway_spectrum_shape(frequency_hz) * np.array([by_cause[each] for each in CAUSES]).swapaxes(0, 1))


def mixing(leans: Leans, body: Body, frequency_hz: Array) -> Array:
    """What each cause at unit size adds to each of `Leans.readings`, shaped (channel, cause, bin)."""
    readings = leans.readings(body, (2 * np.pi * frequency_hz) ** 2)
    readings[-1, CAUSES.index("gyroscope")] = sway_spectrum_shape(frequency_hz)
    return readings


def sway_spectrum_shape(frequency_hz: Array) -> Array:
    """Amplitude over that of the slowest sway."""
    slow, fast = (1 + (frequency_hz / corner_hz) ** 2 for corner_hz in CORNERS_HZ)
    return np.asarray(1 / np.sqrt(slow * fast))


def cop_weights(body: Body) -> tuple[Array, Array]:
    """For small angles, COP = static · lean - inertial · lean'', over the leg and the trunk."""
    shape = body.proportions
    leg_moment, trunk_moment = shape.first_moments
    trunk_level = shape.ankle_height + shape.leg_length + shape.trunk_com
    leg_inertia = (
        shape.leg_mass * (shape.leg_com * (shape.ankle_height + shape.leg_com) + shape.leg_gyration**2)
        + shape.trunk_mass * shape.leg_length * trunk_level
    )
    trunk_inertia = trunk_moment * trunk_level + shape.trunk_mass * shape.trunk_gyration**2
    return (
        np.array([leg_moment, trunk_moment]) * body.height_m,
        np.array([leg_inertia, trunk_inertia]) * body.height_m**2 / GRAVITY_M_S2,
    )
