"""Which way a sensor faces, from a movement whose direction is known: a lean, a bow or a few steps.

Rows are at the analysis rate and start with the person upright and still. Directions are in the sensor's own axes.
"""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.signals.filters import integral, lowpass
from stancekit.signals.runs import runs
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

TILT_CUTOFF_HZ = 0.5  # above this an accelerometer no longer reads tilt
UPRIGHT_S = 0.5
MIN_LEAN_RAD = math.radians(1.5)
MIN_BOW_RAD = math.radians(10)
MAX_STRAY_SHARE = 0.5
SWING_CUTOFF_HZ = 5.0
MIN_SWING_RAD_S = math.radians(120)
SWING_SHARE = 0.8  # of the fastest turn
FOOTFALL_M_S2 = 1.2  # in the size of the sacrum's acceleration
MIN_FOOTFALLS = 3
WALKING_TILT_RAD = math.radians(20)
SETTING_OFF_S = (0.9, 3.0)  # how long before the first footfall the person may still have stood
TRAVEL_S = 1.2  # after it
STILL_M_S2 = 0.25
MIN_WALK_M_S = 0.3


@dataclass(frozen=True, eq=False)
class Tilt:
    """`toward` is a unit vector. `returned` says that the span ended upright again."""

    toward: Array
    angle_rad: float
    returned: bool
    is_straight: bool


def tilt(acc_m_s2: Array) -> Tilt:
    """As a sensor tilts toward one side, gravity's reading moves toward the other."""
    up = lowpass(acc_m_s2, TILT_CUTOFF_HZ, rate_hz=ANALYSIS_RATE_HZ)
    up /= np.linalg.norm(up, axis=1, keepdims=True)
    upright = _unit(_at_rest(up))
    angles_rad = np.arccos(np.clip(up @ upright, -1, 1))
    lean = np.outer(up @ upright, upright) - up
    lean *= (1 / np.sinc(angles_rad / np.pi))[:, None]
    toward = _unit(angles_rad**2 @ lean)  # the deepest part is the least disturbed by sway
    along, angle_rad = lean @ toward, float(angles_rad.max())
    stray_rad = max(np.linalg.norm(lean - np.outer(along, toward), axis=1).max(), -along.min())
    return Tilt(
        toward,
        angle_rad,
        bool(angles_rad[-1] < angle_rad / 3),
        bool(stray_rad <= MAX_STRAY_SHARE * angle_rad and len(runs(angles_rad > angle_rad / 2)) == 1),
    )


def forward_by_tilt(found: Tilt, least_rad: float, source: str, option: str) -> Array:
    if found.angle_rad < least_rad:
        raise InputError(
            f"{source}: the sensor tilts only {math.degrees(found.angle_rad):.1f}° during {option}, and "
            f"{math.degrees(least_rad):g}° is needed. Check the times, or repeat the movement and go further."
        )
    if not found.is_straight:
        raise InputError(
            f"{source}: during {option} the sensor tilts in more than one direction. The span must start "
            "upright and hold one slow movement straight forward and back."
        )
    return found.toward


def rocking_line(values: Array, source: str) -> Array:
    """The line along which a shin rocks in a bow: back if the knees stay straight, and forward if they bend."""
    slow = lowpass(values[:, :3], TILT_CUTOFF_HZ, rate_hz=ANALYSIS_RATE_HZ)
    up = _unit(_at_rest(slow))
    lean = (slow - np.outer(slow @ up, up)) / np.linalg.norm(slow, axis=1, keepdims=True)
    # The gyroscope is not misled by a foot that shifts.
    rocking = lean if values.shape[1] == 3 else np.cross(_turning_rad_s(values), up)
    powers, lines = np.linalg.eigh(rocking.T @ rocking)
    if np.linalg.norm(lean, axis=1).max() < MIN_LEAN_RAD or powers[1] > MAX_STRAY_SHARE * powers[2]:
        raise InputError(
            f"{source}: the shin does not rock along one line during --bow, so its forward axis cannot be found. "
            "Bow further with the feet still, or use a few steps and --steps."
        )
    return np.asarray(lines[:, 2])


def fastest_turn_rad_s(values: Array) -> float:
    return float(np.linalg.norm(_turning_rad_s(values), axis=1).max())


def forward_by_swing(values: Array, source: str) -> Array:
    """The shin's fastest turn in walking is its swing, in which the foot goes forward of the knee."""
    up, rates = _unit(_at_rest(values[:, :3])), _turning_rad_s(values)
    sizes = np.linalg.norm(rates, axis=1)
    if sizes.max() < MIN_SWING_RAD_S:
        raise InputError(
            f"{source}: no step shows during --steps: the shin turns at {math.degrees(sizes.max()):.0f} °/s at "
            f"most, and {math.degrees(MIN_SWING_RAD_S):.0f} is needed. Check the times, or take longer steps."
        )
    swing = rates[sizes > SWING_SHARE * sizes.max()]
    if np.linalg.norm(swing.mean(axis=0)) < 0.7 * np.linalg.norm(swing, axis=1).mean():
        raise InputError(f"{source}: during --steps the shin swings no faster one way than the other. Walk forward.")
    return _unit(np.cross(up, swing.mean(axis=0)))


def footfalls(acc_m_s2: Array) -> list[int]:
    """The rows at which a sensor on the trunk begins each bounce."""
    size_m_s2 = lowpass(np.linalg.norm(acc_m_s2, axis=1), SWING_CUTOFF_HZ, rate_hz=ANALYSIS_RATE_HZ)
    return [first for first, _ in runs(size_m_s2 - np.median(size_m_s2) > FOOTFALL_M_S2)]


def forward_by_travel(values: Array, source: str) -> Array:
    """The way that the sensor is carried as the person sets off, before its errors have had time to add up."""
    from scipy.spatial.transform import Rotation  # slow to import, and most trials have no steps

    landings, window = footfalls(values[:, :3]), round(UPRIGHT_S * ANALYSIS_RATE_HZ)
    if len(landings) < MIN_FOOTFALLS or tilt(values[:, :3]).angle_rad > WALKING_TILT_RAD:
        raise InputError(f"{source}: --steps must hold {MIN_FOOTFALLS} or more steps, walked upright. Check the times.")
    latest, earliest = (max(landings[0] - round(each * ANALYSIS_RATE_HZ), 0) for each in SETTING_OFF_S)
    unrest_m_s2 = {
        end: np.linalg.norm(values[end - window : end, :3].std(axis=0)) for end in range(earliest + window, latest, 5)
    }
    if min(unrest_m_s2.values(), default=math.inf) > STILL_M_S2:
        raise InputError(
            f"{source}: the person already moves when --steps starts. Start it two seconds before they do."
        )
    first = max(end for end, each in unrest_m_s2.items() if each <= 1.5 * min(unrest_m_s2.values()))
    rest, bias_rad_s = values[first - window : first, :3].mean(axis=0), np.median(values[:first, 3:], axis=0)
    pose, moved_m_s2 = Rotation.identity(), []
    for row in values[first : landings[0] + round(TRAVEL_S * ANALYSIS_RATE_HZ)]:
        pose *= Rotation.from_rotvec((row[3:] - bias_rad_s) / ANALYSIS_RATE_HZ)
        moved_m_s2.append(pose.apply(row[:3]) - rest)
    pace_m_s = integral(np.array(moved_m_s2), rate_hz=ANALYSIS_RATE_HZ)[landings[0] - first :].mean(axis=0)
    pace_m_s -= _unit(rest) * (pace_m_s @ _unit(rest))
    if np.linalg.norm(pace_m_s) < MIN_WALK_M_S:
        raise InputError(f"{source}: the person hardly leaves the spot during --steps. They must walk straight ahead.")
    return _unit(pace_m_s)


def _turning_rad_s(values: Array) -> Array:
    return lowpass(values[:, 3:] - _at_rest(values[:, 3:]), 3 * SWING_CUTOFF_HZ, rate_hz=ANALYSIS_RATE_HZ)


def _at_rest(values: Array) -> Array:
    return np.asarray(values[: round(UPRIGHT_S * ANALYSIS_RATE_HZ)].mean(axis=0))


def _unit(vector: Array) -> Array:
    return np.asarray(vector / (np.linalg.norm(vector) or 1))
