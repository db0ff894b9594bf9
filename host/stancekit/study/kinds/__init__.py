"""The kinds of trial that a study can hold. A new kind is one module with a `Kind`, listed here."""

from stancekit.study.kinds.imu import IMU
from stancekit.study.kinds.kind import Inputs, Kind, Outcome
from stancekit.study.kinds.plate import PLATE
from stancekit.study.kinds.walking import WALKING

KINDS: tuple[Kind, ...] = (IMU, PLATE, WALKING)

__all__ = ["IMU", "KINDS", "PLATE", "WALKING", "Inputs", "Kind", "Outcome"]
