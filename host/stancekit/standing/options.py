"""What a user may say about a standing trial."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from stancekit.errors import InputError
from stancekit.signals.runs import Span
from stancekit.standing.body import MASS_RANGE_KG, Body, Proportions, require_range
from stancekit.standing.frame import Direction, parse_direction
from stancekit.standing.lean import MIN_SPAN_S

SACRUM_HEIGHT_RANGE = (0.45, 0.85)  # of stature: from just below the hip to the top of the chest
TIBIA_HEIGHT_RANGE = (0.045, 0.40)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The keyword arguments of `analyze`, checked before any file is read."""

    height_m: float | None = None
    mass_kg: float | None = None
    sacrum_forward: Direction | None = None
    tibia_forward: Direction | None = None
    lean_s: Span | None = None
    start_s: float | None = None
    end_s: float | None = None
    sacrum_height_m: float | None = None
    tibia_height_m: float | None = None
    proportions: Proportions | None = None

    def __post_init__(self) -> None:
        _ = self.body  # building it checks the sizes
        if self.mass_kg is not None:
            require_range("--mass", self.mass_kg, MASS_RANGE_KG, "kilograms")
        for site in ("sacrum", "tibia"):
            if (direction := self.forward(site)) is not None:
                parse_direction(direction, f"--{site}-forward")
        lean_start_s, lean_end_s = self.lean_s or (None, None)
        times = [("--start", self.start_s), ("--end", self.end_s), ("--lean", lean_start_s), ("--lean", lean_end_s)]
        for option, seconds in times:
            if seconds is not None and not 0 <= seconds < math.inf:
                raise InputError(f"{option} has {seconds:g}. Give seconds from the first sample, 0 or more.")
        if self.end_s is not None and self.end_s <= (self.start_s or 0):
            raise InputError(f"--end ({self.end_s:g} s) must come after --start ({self.start_s or 0:g} s).")
        if self.lean_s is not None and self.lean_s[1] - self.lean_s[0] < MIN_SPAN_S:
            raise InputError(f"--lean must end at least {MIN_SPAN_S:g} s after it starts, as in --lean 0:8.")

    def forward(self, site: str) -> Direction | None:
        return self.sacrum_forward if site == "sacrum" else self.tibia_forward

    @cached_property
    def body(self) -> Body | None:
        """The model of this person, or None without a height."""
        if self.height_m is None:
            if self.sacrum_height_m is not None or self.tibia_height_m is not None:
                raise InputError("--sacrum-height and --tibia-height need the person's --height too.")
            return None
        shape = Body(self.height_m, self.proportions or Proportions()).proportions
        for site, sensor_m, (low, high) in (
            ("sacrum", self.sacrum_height_m, SACRUM_HEIGHT_RANGE),
            ("tibia", self.tibia_height_m, TIBIA_HEIGHT_RANGE),
        ):
            if sensor_m is not None:
                limits_m = low * self.height_m, high * self.height_m
                require_range(f"--{site}-height", sensor_m, limits_m, "metres above the floor")
                shape = replace(shape, **{f"{site}_sensor_height": sensor_m / self.height_m})
        return Body(self.height_m, shape)
