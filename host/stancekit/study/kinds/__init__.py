"""The kinds of trial that a study can hold.

A new kind is one module with a `Kind`, listed here. Running, caching, the statistics and the pages then cover its
measures. Tables of its own are listed in `study.pipeline`, and chapters of its own in `study.report.pages`.
"""

from stancekit.study.kinds.imu import IMU
from stancekit.study.kinds.kind import Inputs, Kind, Outcome
from stancekit.study.kinds.plate import PLATE
from stancekit.study.kinds.walking import WALKING

KINDS: tuple[Kind, ...] = (IMU, PLATE, WALKING)

__all__ = ["IMU", "KINDS", "PLATE", "WALKING", "Inputs", "Kind", "Outcome"]
