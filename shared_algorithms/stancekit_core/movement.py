"""Steps and falls, by the limits of the host's check.

Acceleration is taken in units of 4 counts (0.5 mg), below 2¹⁴ on each axis, so squares add up to less than 2³⁰.
"""

from stancekit_core.frame import dot, isqrt
from stancekit_core.track import ACC_UG_PER_COUNT, GYR_UDPS_PER_COUNT, ZERO
from stancekit_core.viper import TYPE_CHECKING, ptr16

if TYPE_CHECKING:
    from collections.abc import Sequence

STEP_JOLT_UG = {"tibia": 101_972, "sacrum": 152_957}  # 1.0 and 1.5 m/s² in the size of the acceleration
STEP_TIBIA_RATE_DPS = 35
FALL_COSINE_SQUARED_Q10 = {"tibia": 841, "sacrum": 687}  # 25° and 35° from the starting posture
POSTURE_S = 3

_UNIT_UG = 4 * ACC_UG_PER_COUNT


def has_swung(role: str, turn_rate_squared: int) -> bool:
    return role == "tibia" and turn_rate_squared > (STEP_TIBIA_RATE_DPS * 1_000_000 // GYR_UDPS_PER_COUNT) ** 2


def has_jolted_or_tilted(
    role: str,
    track: ptr16,
    zero_ug: "Sequence[int]",
    gain_ppm: "Sequence[int]",
    posture_ug: "Sequence[int]",
    gravity_ug: int,
) -> bool:
    """`zero_ug` is the calibrated acceleration that a track value of zero stands for."""
    lightest, heaviest = (((gravity_ug + sign * STEP_JOLT_UG[role]) // _UNIT_UG) ** 2 for sign in (-1, 1))
    posture_size = isqrt(dot(posture_ug, posture_ug)) or 1
    up_x, up_y, up_z = ((part << 12) // posture_size for part in posture_ug)
    zero_x, zero_y, zero_z = (part // _UNIT_UG for part in zero_ug)
    gain_x, gain_y, gain_z = ((gain << 12) // 1_000_000 for gain in gain_ppm)
    leaning = FALL_COSINE_SQUARED_Q10[role]
    for at in range(0, len(track), 3):
        x = zero_x + ((track[at] - ZERO) * gain_x >> 16)
        y = zero_y + ((track[at + 1] - ZERO) * gain_y >> 16)
        z = zero_z + ((track[at + 2] - ZERO) * gain_z >> 16)
        size_squared, along = x * x + y * y + z * z, (x * up_x + y * up_y + z * up_z) >> 12
        if not lightest <= size_squared <= heaviest or along * abs(along) < (size_squared >> 10) * leaning:
            return True
    return False
