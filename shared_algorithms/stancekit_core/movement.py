"""Steps and falls, by the limits of the host's check. It runs once, on unbounded integers."""

from stancekit_core.frame import dot
from stancekit_core.track import GYR_UDPS_PER_COUNT
from stancekit_core.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

STEP_JOLT_UG = {"tibia": 101_972, "sacrum": 152_957}  # 1.0 and 1.5 m/s² in the size of the acceleration
STEP_TIBIA_RATE_DPS = 35
FALL_COSINE_SQUARED_PERMILLE = {"tibia": 821, "sacrum": 671}  # 25° and 35° from the starting posture
POSTURE_S = 3


def has_moved(
    role: str, acc_ug: "Iterable[Sequence[int]]", posture_ug: "Sequence[int]", gravity_ug: int, turn_squared: int
) -> bool:
    if role == "tibia" and turn_squared > (STEP_TIBIA_RATE_DPS * 1_000_000 // GYR_UDPS_PER_COUNT) ** 2:
        return True
    lightest, heaviest = (gravity_ug - STEP_JOLT_UG[role]) ** 2, (gravity_ug + STEP_JOLT_UG[role]) ** 2
    leaning = FALL_COSINE_SQUARED_PERMILLE[role] * dot(posture_ug, posture_ug) // 1000
    for acc in acc_ug:
        size_squared, along = dot(acc, acc), dot(acc, posture_ug)
        if not lightest <= size_squared <= heaviest or along * abs(along) < leaning * size_squared:
            return True
    return False
