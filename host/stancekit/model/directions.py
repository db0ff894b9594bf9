"""The body frame: x forward (AP), y left (ML), z up. Up comes from gravity; forward must be told."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError

Direction: TypeAlias = str | Sequence[float] | Array

AXIS_NAMES = "xyz"
STEEP_RAD = math.radians(45)


def parse_direction(direction: Direction, option: str) -> Array:
    """A unit vector in sensor axes, from an axis such as `-z` or from three numbers."""
    numbers: Sequence[str] | Sequence[float] | Array
    if isinstance(direction, str):
        text = direction.strip().lower().replace("−", "-").replace("–", "-")
        if axis := re.fullmatch(r"([+-]?)\s*([xyz])", text):
            return np.array([float(axis[1] + "1") if name == axis[2] else 0.0 for name in AXIS_NAMES])
        numbers = text.split(",")
    else:
        numbers = direction
    try:
        vector = np.array([float(number) for number in numbers])
    except (TypeError, ValueError):
        vector = np.array([])
    length = math.hypot(*vector)
    if len(vector) != 3 or not 0 < length < math.inf:
        raise InputError(
            f"{option} is {direction!r}. Give one of +x, -x, +y, -y, +z, -z, or three numbers such as 0.9,0.4,0."
        )
    return np.asarray(vector / length)


def nearest_axis(vector: Array) -> str:
    """The signed sensor axis closest to a direction."""
    index = int(np.abs(vector).argmax())
    return ("+" if vector[index] > 0 else "-") + AXIS_NAMES[index]


def describe_direction(vector: Array) -> str:
    """Text that `parse_direction` reads back."""
    return nearest_axis(vector) if np.abs(vector).max() == 1 else ",".join(f"{part:.4f}" for part in vector)


def how_to_find_forward(up: Array) -> str:
    """Advice that narrows the choice to the four axes that are not vertical."""
    up_axis = nearest_axis(up)
    level = ", ".join(sign + name for name in AXIS_NAMES if name != up_axis[1] for sign in "+-")
    return (
        f"This sensor's {up_axis} axis points up, so forward is one of {level}. Read the axes printed on the "
        "sensor, or lay it with the side that faced forward uppermost: that axis reads about +9.8 m/s²."
    )


def elevation_rad(direction: Array, up: Array) -> float:
    """How far a unit vector points above (positive) or below the horizontal."""
    return math.asin(float(np.clip(direction @ up, -1, 1)))


def body_axes(up: Array, forward: Array | None) -> Array:
    """Columns forward, left and up in sensor axes. Without `forward` the heading is arbitrary."""
    if forward is None:
        forward = np.eye(3)[np.abs(up).argmin()]
    left = np.cross(up, forward)
    left /= np.linalg.norm(left)
    return np.column_stack([np.cross(left, up), left, up])
