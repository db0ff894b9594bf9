"""A node's settings.json, checked by the firmware's own rules before it is written."""

import json
from collections.abc import Mapping
from typing import Any

from stancekit.errors import InputError
from stancekit.nodes.service import Service
from stancekit_node.settings import FORMAT_VERSION, SETTINGS_PATH, Settings


def read_settings(service: Service) -> dict[str, Any]:
    """Empty where the node would not use the file either."""
    try:
        fields = json.loads(service.read_start(SETTINGS_PATH, 4096) or b"{}")
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


def require_valid(changes: Mapping[str, object]) -> None:
    for key, value in changes.items():
        if Settings({"role": "tibia", "forward": "+x", key: value}, []).complaints:
            raise InputError(f"A node does not take {value!r} as its {key}. See --help for the values.")


def settings_file(fields: Mapping[str, object]) -> dict[str, bytes]:
    return {SETTINGS_PATH: json.dumps({**fields, "version": FORMAT_VERSION}).encode()}
