"""Why a trial was refused or is invalid. The names are stored in logs, so they never change."""

MOVEMENT = "movement"
NOT_WORN = "not_worn"
LINK_LOST = "link_lost"
IMU_MISSING = "imu_missing"
WRONG_IMU = "wrong_imu"
SELF_TEST = "self_test"
GAP = "gap"
GRAVITY = "gravity"
STORAGE = "storage"
MEMORY = "memory"
BATTERY = "battery"
SETTINGS = "settings"
FORWARD_AXIS = "forward_axis"
NOT_PAIRED = "not_paired"
CANCELLED = "cancelled"

# Problems with the same remedy share a number of LED flashes.
_BY_FLASHES = (
    (MOVEMENT, CANCELLED),
    (NOT_WORN,),
    (LINK_LOST,),
    (IMU_MISSING, WRONG_IMU, SELF_TEST, GAP, GRAVITY),
    (STORAGE, MEMORY),
    (BATTERY,),
    (SETTINGS, FORWARD_AXIS),
    (NOT_PAIRED,),
)


def flashes(problem: str) -> int:
    """From 1 to 8, or 9 for a problem that only a peer with later firmware knows."""
    for index, group in enumerate(_BY_FLASHES):
        if problem in group:
            return index + 1
    return len(_BY_FLASHES) + 1


class Problem(Exception):
    """Raised with one of the names above."""
