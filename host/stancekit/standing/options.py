"""What a user may say about a standing trial."""

from dataclasses import dataclass, replace
from functools import cached_property

from stancekit.model.directions import Direction, parse_direction
from stancekit.model.errors import InputError
from stancekit.model.options import CALIBRATIONS
from stancekit.model.ranges import MASS_RANGE_KG, require_range, require_seconds, require_span
from stancekit.signals.runs import Span
from stancekit.standing.body.proportions import Body, Proportions

SACRUM_HEIGHT_RANGE = (0.45, 0.85)  # of stature: from just below the hip to the top of the chest
USUAL_HEIGHT_M = 1.7
MIN_CALIBRATION_S = 2.0
TIBIA_HEIGHT_RANGE = (0.045, 0.40)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The keyword arguments of `analyze`, checked before any file is read."""

    height_m: float | None = None
    mass_kg: float | None = None
    sacrum_forward: Direction | None = None
    tibia_forward: Direction | None = None
    lean_s: Span | None = None
    bow_s: Span | None = None
    steps_s: Span | None = None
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
        require_span(self.start_s, self.end_s)
        if len(given := [f"--{kind}" for kind in CALIBRATIONS if getattr(self, f"{kind}_s") is not None]) > 1:
            raise InputError(f"{' and '.join(given)} each find the forward axes. Give only one of them.")
        if self.calibration is not None:
            kind, span_s = self.calibration
            for seconds in span_s:
                require_seconds(f"--{kind}", seconds)
            if span_s[1] - span_s[0] < MIN_CALIBRATION_S:
                raise InputError(
                    f"--{kind} must end at least {MIN_CALIBRATION_S:g} s after it starts, as in --{kind} 0:8."
                )

    @property
    def calibration(self) -> tuple[str, Span] | None:
        """The kind of movement that is to give the forward axes, and its span."""
        spans_s = ((kind, getattr(self, f"{kind}_s")) for kind in CALIBRATIONS)
        return next(((kind, span_s) for kind, span_s in spans_s if span_s is not None), None)

    @property
    def body_or_usual(self) -> Body:
        """For the checks, which hardly depend on the height."""
        return self.body or Body(USUAL_HEIGHT_M, self.proportions or Proportions())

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
