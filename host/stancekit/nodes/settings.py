"""A node's settings.json, checked by the firmware's own rules before it is written."""

import json
from collections.abc import Mapping
from typing import Any

from stancekit.model.errors import InputError
from stancekit.nodes.service import Service
from stancekit_node.settings import FORMAT_VERSION, SETTINGS_PATH, Settings

_MOST_BYTES = 4096
_OPTIONS = {"trial_s": "--duration", "countdown_s": "--countdown"}


def read_settings(service: Service) -> dict[str, Any]:
    """Empty where the node would not use the file either."""
    try:
        fields = json.loads(service.read_start(SETTINGS_PATH, _MOST_BYTES) or b"{}")
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


def node_axis(text: str, option: str) -> str:
    """An axis as `analyze` takes it, in a node's spelling."""
    from stancekit.model import directions  # NumPy is slow to import

    direction = directions.parse_direction(text, option)
    if abs(direction).max() != 1:
        raise InputError(f"{option} is {text!r}. A node takes one of +x, -x, +y, -y, +z, -z.")
    return directions.nearest_axis(direction)


def are_valid(changes: Mapping[str, object]) -> bool:
    return not Settings({"role": "tibia", "forward": "+x", **changes}, []).complaints


def require_valid(changes: Mapping[str, object]) -> None:
    for key, value in changes.items():
        if not are_valid({key: value}):
            raise InputError(f"{_OPTIONS.get(key, f'--{key}')} is {value!r}, which a node does not take. See --help.")


def settings_file(fields: Mapping[str, object]) -> dict[str, bytes]:
    return {SETTINGS_PATH: json.dumps({**fields, "version": FORMAT_VERSION}).encode()}
