"""Each option of a trial, with its three spellings: in a command, in Python and in a manifest.

A study reads its columns, its arguments and the wording of its advice from here. A test holds the commands and the
functions to these lists.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Option:
    """`flag` is empty for a file that a command takes without one. Two `columns` give a pair of numbers."""

    flag: str
    argument: str
    columns: tuple[str, ...]
    holds: Literal["file", "number", "text"]


def _options(holds: Literal["file", "number", "text"], *spellings: str) -> tuple[Option, ...]:
    """From `flag argument column...`. Without a column it is spelled as the argument, and without that as the flag."""
    options = []
    for flag, *names in map(str.split, spellings):
        argument, *columns = names or [flag.removeprefix("--").replace("-", "_")]
        options.append(Option(flag * flag.startswith("--"), argument, tuple(columns) or (argument,), holds))
    return tuple(options)


SPAN = _options("number", "--start start_s", "--end end_s")
HEIGHT = _options("number", "--height height_m")
CALIBRATIONS = ("lean", "bow", "steps")
SENSORS = (
    *_options("file", "sacrum", "tibia", "--sacrum-gyro", "--tibia-gyro"),
    *SPAN,
    *HEIGHT,
    *_options("number", "--mass mass_kg", "--rate rate_hz"),
    *_options("number", "--sacrum-height sacrum_height_m", "--tibia-height tibia_height_m"),
    *_options("number", *(f"--{kind} {kind}_s {kind}_start_s {kind}_end_s" for kind in CALIBRATIONS)),
    *_options("text", "--sacrum-forward", "--tibia-forward", "--sacrum-sensor", "--tibia-sensor"),
    *_options("text", "--acc-unit", "--gyro-unit", "--acc-sign", "--columns", "--sync", "--proportions"),
)
PLATE_FILE = (
    *_options("number", "--rate rate_hz plate_rate_hz", "--plate-number", "--surface-z surface_z_m"),
    *_options("text", "--cop-unit", "--columns columns plate_columns"),
)
PLATE = (
    *_options("file", "plate"),
    *_options("number", "--lowpass lowpass_hz"),
    *_options("text", "--plate-forward forward plate_forward", "--plate-left left plate_left"),
    *SPAN,
    *PLATE_FILE,
)
PLATE_WINDOW = _options("number", "--plate-window plate_window_s plate_lag_min_s plate_lag_max_s")
# Some columns are longer than their options, since a manifest's own `side` or `events` would mean something else.
WALKING = (
    *_options("file", "recording recording markers", "--targets"),
    *SPAN,
    *HEIGHT,
    *_options("number", "--leg-length leg_length_m", "--target-start target_start_s"),
    *_options("number", "--target-origin target_origin_m target_forward_m target_left_m"),
    *_options("text", "--com", "--toe", "--events events gait_events", "--side side cycle_side"),
    *_options("text", "--subject subject marker_subject", "--unit unit marker_unit", "--up up up_axis"),
    *_options("text", "--marker markers marker_map"),
)
