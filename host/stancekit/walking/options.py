"""What a user may say about a walking trial."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from stancekit.model.directions import Direction, parse_direction
from stancekit.model.errors import InputError
from stancekit.model.marker_recording import METRES_PER_UNIT
from stancekit.model.ranges import HEIGHT_RANGE_M, require_range, require_span
from stancekit.walking.roles import ROLES, SIDES, TOE_CHOICES

LEG_LENGTH_RANGE_M = (0.2, 1.4)


@dataclass(frozen=True, kw_only=True, eq=False)
class GaitOptions:
    """The keyword arguments of `gait`, checked before any file is read."""

    com: str = "pelvis"
    toe: str | None = None
    events: str = "auto"
    side: str = "right"
    height_m: float | None = None
    leg_length_m: float | None = None
    markers: Mapping[str, str] = field(default_factory=dict)
    subject: str | None = None
    up: Direction | None = None
    unit: str | None = None
    start_s: float | None = None
    end_s: float | None = None
    target_start_s: float = 0.0
    target_origin_m: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        choices: list[tuple[str, str | None, Iterable[str]]] = [
            ("--com", self.com, ("pelvis", "model")),
            ("--toe", self.toe, TOE_CHOICES),
            ("--events", self.events, ("auto", "file", "zeni")),
            ("--side", self.side, SIDES),
            ("--unit", self.unit, METRES_PER_UNIT),
            *(("A role in --marker", role, ROLES) for role in self.markers),
        ]
        for option, value, allowed in choices:
            if value is not None and value not in allowed:
                raise InputError(f"{option} is {value!r}. Choose from {', '.join(allowed)}.")
        if self.height_m is not None:
            require_range("--height", self.height_m, HEIGHT_RANGE_M, "metres, such as 1.72")
        if self.leg_length_m is not None:
            require_range("--leg-length", self.leg_length_m, LEG_LENGTH_RANGE_M, "metres, such as 0.88")
        if self.up is not None:
            parse_direction(self.up, "--up")
        require_span(self.start_s, self.end_s)
        require_range("--target-start", self.target_start_s, (-1e5, 1e5), "seconds from the first frame")
        for metres in self.target_origin_m:
            require_range("--target-origin", metres, (-50, 50), "metres")


def parse_marker_map(entries: Iterable[str]) -> dict[str, str]:
    """Texts such as `left_heel=LCAL`, alone or joined by commas or semicolons, as a mapping."""
    markers = {}
    for entry in (part for text in entries for part in text.replace(";", ",").split(",") if part.strip()):
        role, _, label = (part.strip() for part in entry.partition("="))
        if not label:
            raise InputError(f"--marker is {entry.strip()!r}. Give a role and a label, as in left_heel=LCAL.")
        markers[role.lower().replace("-", "_").replace(" ", "_")] = label
    return markers
