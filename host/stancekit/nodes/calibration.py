"""Six-position calibration: the offset and gain of each accelerometer axis, from the size of gravity alone."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from stancekit.model.arrays import Array
from stancekit.model.directions import nearest_axis
from stancekit.nodes.errors import NodeError
from stancekit.nodes.node import Node
from stancekit.nodes.sensor import at_rest, capture, load_probes
from stancekit.nodes.service import Service
from stancekit.nodes.settings import are_valid, read_settings, settings_file
from stancekit_core.frame import FORWARD_AXES

MAX_TILT_DEG = 15.0
POSITION_WAIT_S = 120.0
_AGREEMENT_G = 0.002  # between two readings in a row

Guide = Callable[[str | None, list[str]], object]
"""Gets the face just taken, if any, and those that are left."""


@dataclass(frozen=True)
class Calibration:
    """Calibrated = (raw - offset) × gain. `error_before_g` is the largest error in gravity without it."""

    offset_ug: list[int]
    gain_ppm: list[int]
    error_before_g: float


def fit_calibration(readings_g: Array) -> Calibration:
    """Makes every reading 1 g long, so the positions need not be square to gravity."""

    def errors(unknowns: Array) -> Array:
        return np.asarray(np.linalg.norm((readings_g - unknowns[:3]) * unknowns[3:], axis=1) - 1)

    none = np.repeat([0.0, 1.0], 3)
    offset, gain = np.rint(1e6 * least_squares(errors, none).x).astype(int).reshape(2, 3).tolist()
    return Calibration(offset, gain, float(np.abs(errors(none)).max()))


def face_up(reading_g: Array) -> str | None:
    if np.abs(reading_g).max() <= math.cos(math.radians(MAX_TILT_DEG)) * np.linalg.norm(reading_g):
        return None
    return nearest_axis(reading_g)


def calibrate(node: Node, guide: Guide) -> Calibration:
    """Store the result on the node, for later trials."""
    node.ask()
    with node.service() as service:
        load_probes(service)
        found = fit_calibration(_read_faces(service, guide))
        fields = {"acc_offset_ug": found.offset_ug, "acc_gain_ppm": found.gain_ppm}
        if not are_valid(fields):
            raise NodeError(
                f"{node.port}: offsets of {found.offset_ug} µg and gains of {found.gain_ppm} ppm are beyond what a "
                "sound LSM6DSOX has. Nothing was changed. Run `stancekit node selftest`."
            )
        service.put(settings_file(read_settings(service) | fields))
    return found


def _read_faces(service: Service, guide: Guide) -> Array:
    """Raw acceleration in g, a row for each face. Each is taken when it has lain up and still, in any order."""
    readings: dict[str, Array] = {}
    guide(None, list(FORWARD_AXES))
    earlier, deadline_s = None, time.monotonic() + POSITION_WAIT_S
    while left := [face for face in FORWARD_AXES if face not in readings]:
        if time.monotonic() > deadline_s:
            raise NodeError(f"{service.port}: the node did not lie still with {left[0]} up. Nothing was changed.")
        log = capture(service, seconds=1)
        reading = log.counts[:, :3].mean(axis=0) * log.header["acc_ug_per_count"] / 1e6
        is_still, face = at_rest(log.recording()).is_still, face_up(reading)
        if is_still and earlier is not None and face in left and np.abs(reading - earlier).max() < _AGREEMENT_G:
            readings[face], deadline_s = (reading + earlier) / 2, time.monotonic() + POSITION_WAIT_S
            guide(face, [each for each in left if each != face])
        earlier = reading if is_still else None
    return np.array(list(readings.values()))
