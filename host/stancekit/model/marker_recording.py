"""A motion-capture trial as its file gives it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
RATE_RANGE_HZ = (20.0, 2000.0)


@dataclass(frozen=True)
class LabelledEvent:
    """An event under the file's own name, such as `Left Foot Strike` or `RTO`, timed from the first frame."""

    label: str
    time_s: float
    subject: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class MarkerRecording:
    """`points` are (frames, 3) positions in the laboratory's axes by label, NaN where a marker is unseen.

    They are in metres, converted from the file's `unit`. Where that is None the file stated none, and they are
    as it wrote them. `angles_deg` holds flexion (dorsiflexion at the ankle) under names such as `left_knee`,
    after any subject prefix. `start_s` is the first frame's time on the file's own clock.
    """

    source: str
    rate_hz: float
    points: Mapping[str, Array] = field(repr=False)
    unit: str | None = "m"
    start_s: float = 0.0
    angles_deg: Mapping[str, Array] = field(default_factory=dict, repr=False)
    events: tuple[LabelledEvent, ...] = field(default=(), repr=False)
    height_m: float | None = None
    leg_length_m: float | None = None
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        low, high = RATE_RANGE_HZ
        if not low <= self.rate_hz <= high:
            raise InputError(f"{self.source}: the frame rate is {self.rate_hz:g} Hz, outside {low:g} to {high:g} Hz.")
        if not self.points:
            raise InputError(f"{self.source}: there are no markers.")
        for signals, expected in ((self.points, (self.frames, 3)), (self.angles_deg, (self.frames,))):
            for label, values in signals.items():
                if (shape := np.shape(values)) != expected:
                    raise InputError(f"{self.source}: {label} has the shape {shape}, where {expected} is needed.")

    @property
    def frames(self) -> int:
        return len(next(iter(self.points.values())))
