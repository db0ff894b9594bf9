"""What the formats share: units, repeated labels, and the names of Plug-in Gait's angles."""

import re
from collections.abc import Iterable

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.marker_recording import METRES_PER_UNIT

_ANGLES = re.compile(r"(.*[:_])?([LR])(Hip|Knee|Ankle)Angles", re.IGNORECASE)
_UNIT_NAMES = {"millimet": "mm", "centimet": "cm", "met": "m", "inch": "in"}


def length_unit(text: str) -> str | None:
    """`mm`, `cm`, `m` or `in` for a file's spelling of it, else None."""
    text = text.strip().lower()
    short = next((unit for start, unit in _UNIT_NAMES.items() if text.startswith(start)), text)
    return short if short in METRES_PER_UNIT else None


def positions(columns: Iterable[tuple[str, Array]], unit: str | None) -> dict[str, Array]:
    """Markers in metres by label. Of those that share a label, the one seen most often stands.

    A marker at exactly the origin is one that the cameras did not see.
    """
    scale = METRES_PER_UNIT[unit] if unit else 1.0
    best: dict[str, tuple[int, Array]] = {}
    for label, values in columns:
        size = np.abs(values) @ np.ones(3)
        seen = np.isfinite(size) & (size > 0)
        if label and (count := int(seen.sum())) > best.get(label, (-1,))[0]:
            scaled = values * scale
            scaled[~seen] = np.nan
            best[label] = count, scaled
    return {label: values for label, (_, values) in best.items()}


def plug_in_gait_angles(columns: Iterable[tuple[str, Array]], unit: str) -> dict[str, Array]:
    """Flexion in degrees, which is the first component of outputs such as `LKneeAngles`."""
    angles = {}
    for label, values in columns:
        if match := _ANGLES.fullmatch(label):
            flexion = np.where(values.any(axis=1) & np.isfinite(values[:, 0]), values[:, 0], np.nan)
            key = angle_key(match[1] or "", match[2], match[3])
            angles[key] = np.degrees(flexion) if unit.lower().startswith("rad") else flexion
    return angles


def angle_key(prefix: str, side_letter: str, joint: str) -> str:
    return f"{prefix}{'left' if side_letter.upper() == 'L' else 'right'}_{joint.lower()}"
