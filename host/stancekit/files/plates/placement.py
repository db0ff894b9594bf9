"""Whether each plate's centre of pressure lies under the feet, and how to put it back if the plate is set up wrongly.

A COP from a C3D file depends on the order of FORCE_PLATFORM:CORNERS and on the sign of its ORIGIN, and writers get
both wrong. On two plates that changes the combined sway several times over.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stancekit.files.plates.combine import combined
from stancekit.model.arrays import Array, Mask
from stancekit.model.findings import Finding, Severity

OUTSIDE_M = 0.10  # from the heel and toe markers' outline; a foot reaches about 0.06 m beyond it
UNDER_M = 0.05
MIN_SHARE = 0.2  # of the load, for a plate to have a foot on it
MIN_LOAD_N = 100.0
MIN_FRAMES = 10
MIN_PELVIS_SWAY_M = 5e-4
MIN_CORRELATION_LEAD = 0.5
_STEPS = np.linspace(0, 1, 13)
_MIRRORS = {"mirrored about its centre": (-1, -1), "mirrored along its x": (-1, 1), "mirrored along its y": (1, -1)}
_SHIFTS = {"shifted by a reversed ORIGIN": 2.0, "shifted by a needless ORIGIN": 1.0}


@dataclass(frozen=True, eq=False)
class Frame:
    """A plate on the floor: its centre, its own x and y as rows, and the ORIGIN that was applied, along those."""

    centre_m: Array
    axes: Array
    origin_m: Array

    def mended(self, cop_m: Array, fault: str) -> Array:
        own_m = (cop_m - self.centre_m) @ self.axes.T
        own_m = own_m * _MIRRORS[fault] if fault in _MIRRORS else own_m + _SHIFTS[fault] * self.origin_m
        return np.asarray(self.centre_m + own_m @ self.axes)


@dataclass(frozen=True, eq=False)
class Witness:
    """The markers on the floor at some `samples`: `feet_m` is (side, heel or toe, samples, 2)."""

    samples: NDArray[np.intp]
    feet_m: Array
    pelvis_m: Array | None

    def distance_m(self, cop_m: Array, when: Mask) -> float:
        """The median distance of a COP from the area under and between the feet."""
        feet_m = self.feet_m[:, :, when]
        along = feet_m[:, 0] + _STEPS[:, None, None, None] * (feet_m[:, 1] - feet_m[:, 0])
        area = along[:, 0] + _STEPS[:, None, None, None] * (along[:, 1] - along[:, 0])
        return float(np.median(np.linalg.norm(area - cop_m[self.samples][when], axis=-1).min(axis=(0, 1))))

    def agreement(self, cop_m: Array) -> float:
        """The sum over both axes of the COP's correlation with the pelvis, which it follows in standing."""
        if self.pelvis_m is None:
            return 0.0
        both = np.stack([cop_m[self.samples], self.pelvis_m])
        both = both[:, np.isfinite(both).all(axis=(0, 2))]
        if both.shape[1] < MIN_FRAMES:
            return 0.0
        moving = [pair for pair in both.transpose(2, 0, 1) if pair.std(axis=1).min() > MIN_PELVIS_SWAY_M]
        return float(sum(np.corrcoef(pair)[0, 1] for pair in moving))


def placed(cops_m: Array, loads_n: Array, frames: Sequence[Frame], witness: Witness) -> tuple[Array, list[Finding]]:
    """The plates' COPs, mended if one fault explains all that lie outside the feet."""
    shares_n, seen = loads_n[:, witness.samples], np.isfinite(witness.feet_m).all(axis=(0, 1, 3))
    stood_on = seen & (shares_n > np.maximum(MIN_LOAD_N, MIN_SHARE * shares_n.sum(axis=0)))
    plates = [plate for plate, when in enumerate(stood_on) if when.sum() >= MIN_FRAMES]
    distances_m = {plate: witness.distance_m(cops_m[plate], stood_on[plate]) for plate in plates}
    if not (outside := {plate for plate in plates if distances_m[plate] > OUTSIDE_M}):
        return cops_m, []

    fitting = {}
    for fault in (*_MIRRORS, *_SHIFTS):
        mended = {plate: frames[plate].mended(cops_m[plate], fault) for plate in plates}
        mended = {plate: each for plate, each in mended.items() if witness.distance_m(each, stood_on[plate]) < UNDER_M}
        if outside <= mended.keys():
            fitting[fault] = np.array([mended.get(plate, each) for plate, each in enumerate(cops_m)])
    scores = {fault: witness.agreement(combined(each, loads_n)[0]) for fault, each in fitting.items()}
    likely = [fault for fault in fitting if scores[fault] > max(scores.values()) - MIN_CORRELATION_LEAD]
    observation = f"A plate's COP lies {max(distances_m.values()):.2f} m outside the feet that the markers show"
    advice = "Check the plates' corners and origin in the capture software, and export the file again."
    # Mirrors that all fit differ only in the direction of one axis, which no measure depends on.
    if len(likely) == 1 or (likely and set(likely) <= _MIRRORS.keys()):
        observation += f", because the plate is {likely[0]}. That was undone, which puts the COP under the feet."
        if len(likely) > 1:
            observation += " The markers leave the direction of one axis open, so the picture may be mirrored."
        return fitting[likely[0]], [Finding(Severity.WARNING, "plate_cop_corrected", observation, advice)]
    # One plate's sway does not depend on where it lies, but the sway across two does.
    severity = Severity.ERROR if len(plates) > 1 else Severity.WARNING
    observation += ", so the plate's position, axes or unit in the file are wrong."
    return cops_m, [Finding(severity, "plate_cop_outside_feet", observation, advice)]
