"""A lifelike simulated person: who they are, and how much each part of them moves in one trial.

The COP's speeds are those of Santos and Duarte's 163 people. The other sizes are medians of the real recordings in
docs/validation/standing.md.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from stancekit.model.errors import InputError
from stancekit.standing.body.proportions import Body, Proportions

CONDITIONS = ("eyes_open_firm", "eyes_closed_firm", "eyes_open_foam", "eyes_closed_foam")
AGES_Y = (28, 65, 76)
COP_SPEEDS_MM_S = ((8.1, 10.0, 10.6), (8.3, 11.0, 11.7), (21.5, 33.1, 37.2), (28.8, 39.4, 43.1))  # by condition and age
SLOW_CORNERS_HZ = (0.07, 0.08, 0.16, 0.2)  # on foam, less of the sway is slow drift
ML_TO_AP = (0.5, 0.45, 0.65, 0.6)

# Standard deviations of the logarithm.
SPEED_SPREAD = (0.28, 0.28, 0.2, 0.2)
CONDITION_SPREAD = 0.1
VISIT_SPREAD = 0.08
JOINT_SPREAD = 0.4
PACE_SPREAD = 0.2
BUILD_SPREAD = 0.03


@dataclass(frozen=True)
class Habits:
    """How someone stands in one condition on one day. Pairs are AP and ML, and sizes are RMS.

    Above `slow_hz` the COP's amplitude falls as 1/f, and above `fast_hz` as 1/f².
    """

    cop_speed_mm_s: float
    ml_to_ap: float
    slow_hz: float
    fast_hz: float
    knee_deg: tuple[float, float] = (0.11, 0.03)
    hip_deg: tuple[float, float] = (0.24, 0.13)
    spine_deg: tuple[float, float] = (0.17, 0.1)
    twist_deg: float = 0.3
    breathing_deg: float = 0.05
    breathing_hz: float = 0.25
    heartbeat_m_s2: float = 0.012
    heartbeat_hz: float = 1.15
    skin_m_s2: float = 0.012
    skin_deg: float = 0.04


@dataclass(frozen=True)
class Person:
    """`seed` decides their build and habits, which are the same in every trial but for a little between visits."""

    seed: int = 0
    height_m: float = 1.75
    age_y: float = 30.0

    @property
    def body(self) -> Body:
        """Their true build, which differs from the proportions that the analysis assumes."""
        usual, random = Proportions(), np.random.default_rng([self.seed, 0])
        legs, trunk, tibia = np.exp(BUILD_SPREAD * random.normal(size=3)).tolist()
        shape = replace(
            usual,
            leg_length=legs * usual.leg_length,
            leg_com=legs * usual.leg_com,
            trunk_com=trunk * usual.trunk_com,
            tibia_sensor_height=tibia * usual.tibia_sensor_height,
            sacrum_sensor_height=usual.sacrum_sensor_height + (legs - 1) * usual.leg_length,
        )
        return Body(self.height_m, shape)

    def habits(self, condition: str = CONDITIONS[0], visit: int = 1) -> Habits:
        if condition not in CONDITIONS:
            raise InputError(f"A simulated person stands in one of {', '.join(CONDITIONS)}, not in {condition!r}.")
        index = CONDITIONS.index(condition)
        own, here, today = (np.random.default_rng([self.seed, *key]) for key in ((1,), (2, index), (3, visit)))
        usual_mm_s = float(np.interp(self.age_y, AGES_Y, COP_SPEEDS_MM_S[index]))
        unsteadiness = math.exp(
            SPEED_SPREAD[index] * own.normal() + CONDITION_SPREAD * here.normal() + VISIT_SPREAD * today.normal()
        )

        def varied(size: float, spread: float = JOINT_SPREAD) -> float:
            return size * math.exp(spread * own.normal() + VISIT_SPREAD * today.normal())

        def joint(sizes_deg: tuple[float, float]) -> tuple[float, float]:
            factor = varied(unsteadiness * usual_mm_s / COP_SPEEDS_MM_S[0][0])  # whoever sways more, bends more
            return factor * sizes_deg[0], factor * sizes_deg[1]

        return Habits(
            cop_speed_mm_s=unsteadiness * usual_mm_s,
            ml_to_ap=varied(ML_TO_AP[index], PACE_SPREAD),
            slow_hz=varied(SLOW_CORNERS_HZ[index], PACE_SPREAD),
            fast_hz=varied(0.9, PACE_SPREAD),
            knee_deg=joint(Habits.knee_deg),
            hip_deg=joint(Habits.hip_deg),
            spine_deg=joint(Habits.spine_deg),
            twist_deg=varied(Habits.twist_deg),
            breathing_deg=varied(Habits.breathing_deg),
            breathing_hz=varied(Habits.breathing_hz, PACE_SPREAD),
            heartbeat_m_s2=varied(Habits.heartbeat_m_s2),
            heartbeat_hz=varied(Habits.heartbeat_hz, PACE_SPREAD / 2),
            skin_m_s2=varied(Habits.skin_m_s2),
            skin_deg=varied(Habits.skin_deg),
        )
