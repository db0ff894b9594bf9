"""settings.json: what the user chooses. docs/reference/node-formats.md lists the keys."""

import json
import os

from stancekit_core.frame import FORWARD_AXES
from stancekit_core.sway import LONGEST_TRIAL_S, SHORTEST_TRIAL_S
from stancekit_core.viper import TYPE_CHECKING, const
from stancekit_node.boards import BOARDS

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

SETTINGS_PATH = "settings.json"
FORMAT_VERSION = 1
SACRUM, TIBIA = "sacrum", "tibia"
PROTOCOLS = {
    "single": (None,),
    "four_conditions": ("eyes_open_firm", "eyes_closed_firm", "eyes_open_foam", "eyes_closed_foam"),
}
_LARGEST_FILE_BYTES = const(2048)


def read_json(path: str) -> "dict[str, Any]":
    """A small file of this format version. Raises ValueError, with the cause, for anything else."""
    try:
        if os.stat(path)[6] > _LARGEST_FILE_BYTES:
            raise ValueError(f"is larger than {_LARGEST_FILE_BYTES} bytes")
        with open(path, "rb") as file:
            text = file.read()
    except OSError:
        raise ValueError("is missing")
    try:
        fields = json.loads(text[3:] if text[:3] == b"\xef\xbb\xbf" else text)  # Notepad's byte order mark
    except (ValueError, RuntimeError):
        fields = None
    if not isinstance(fields, dict):
        raise ValueError("is not a JSON object")
    if fields.pop("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise ValueError(f"is not of version {FORMAT_VERSION}")
    return fields


def _one_of(*choices: str) -> "Callable[[Any], bool]":
    return lambda value: value in choices


def _within(low: int, high: int, kinds: "tuple[type, ...]" = (int,)) -> "Callable[[Any], bool]":
    return lambda value: type(value) in kinds and low <= value <= high


def _per_axis(check: "Callable[[Any], bool]") -> "Callable[[Any], bool]":
    return lambda value: isinstance(value, list) and len(value) == 3 and all(map(check, value))


class Settings:
    """`complaints` names each value that was replaced by its default.

    `role` and `forward` have none: a guess would flip the Strategy Index, so without them no trial starts.
    """

    def __init__(self, fields: "dict[str, Any]", complaints: "list[str]") -> None:
        self.complaints = complaints

        def take(key: str, is_valid: "Callable[[Any], bool]", default: object) -> "Any":
            value = fields.pop(key, default)
            if value is default or is_valid(value):
                return value
            complaints.append(f"{key} is not valid; using {json.dumps(default)}")
            return default

        self.role: str | None = take("role", _one_of(SACRUM, TIBIA), None)
        self.forward: str | None = take("forward", _one_of(*FORWARD_AXES), None)
        self.board: str | None = take("board", _one_of(*BOARDS), None)
        self.protocol: str = take("protocol", _one_of(*PROTOCOLS), "single")
        self.trial_s: float = take("trial_s", _within(SHORTEST_TRIAL_S, LONGEST_TRIAL_S, (int, float)), 60)
        self.countdown_s: int = take("countdown_s", _within(4, 30), 5)
        self.sleep_after_s: int = take("sleep_after_s", _within(30, 86_400), 600)
        self.channel: int = take("channel", _within(1, 11), 1)
        self.acc_offset_ug: list[int] = take("acc_offset_ug", _per_axis(_within(-200_000, 200_000)), [0] * 3)
        self.acc_gain_ppm: list[int] = take("acc_gain_ppm", _per_axis(_within(950_000, 1_050_000)), [10**6] * 3)
        if fields:
            complaints.append("unknown keys: " + ", ".join(sorted(fields))[:60])
        if not (self.role and self.forward):
            complaints.append("role and forward must be set before a trial")


def load_settings() -> Settings:
    try:
        return Settings(read_json(SETTINGS_PATH), [])
    except ValueError as error:
        return Settings({}, [f"{SETTINGS_PATH} {error}"])
