"""One trial of a lifelike person: shanks, thighs, pelvis and chest, and what sensors on their skin read.

The COP and the bending of knees, hips and spine are seeded noise. The ankles then turn so that the body has that
COP. The analysis knows none of these links: it assumes two.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy import fft, special
from scipy.interpolate import make_interp_spline

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2, Recording
from stancekit.sim.body import HIP_MODE_RMS_RAD, SIMULATED, HipShare, hip_shares, sample_times
from stancekit.sim.person import CONDITIONS, Habits, Person
from stancekit.standing.body.kinematics import UP, LinkMotion, cross, rotation_of
from stancekit.standing.body.proportions import Body

KNOT_RATE_HZ = 50.0
MARGIN_S = 10.0  # the noise is periodic, so it must outlast the trial for the two ends to be unrelated
JOINT_CORNERS_HZ = (0.06, 1.1)
MUSCLE_CORNER_HZ = 4.0
SKIN_BAND_HZ = (2.0, 12.0)
HEARTBEAT_RING_HZ = 6.0
SENSOR_AHEAD_M = {"tibia": 0.04, "sacrum": -0.1}  # of the link's axis


@dataclass(frozen=True, eq=False)
class LifelikeStance:
    """Recordings with x forward, y left and z up, and no errors of the sensors. `cop_m` and `com_m` are the truth."""

    sacrum: Recording
    tibia: Recording
    cop_m: Array
    com_m: Array
    habits: Habits


@dataclass(frozen=True)
class _Link:
    """`mass` is a share of the body's. The COM is measured from the lower joint, and the gyration about the COM."""

    mass: float
    length_m: float
    com_m: float
    gyration_m: float


def simulate_person(
    person: Person | None = None,
    *,
    condition: str = CONDITIONS[0],
    visit: int = 1,
    trial: int = 1,
    duration_s: float = 60.0,
    rate_hz: float = 256.0,
    hip_share: HipShare = 0.0,
    habits: Habits | None = None,
) -> LifelikeStance:
    """Simulate one trial. `hip_share`, from 0 to 1 or a function of time, adds a hip strategy to their own habits."""
    person = person or Person()
    habits, body, time_s = habits or person.habits(condition, visit), person.body, sample_times(duration_s, rate_hz)
    noise = _Noise(duration_s, np.random.default_rng([person.seed, 4, CONDITIONS.index(condition), visit, trial]))
    links, ankle_m = _links(body), body.proportions.ankle_height * body.height_m
    leans_rad, twist_rad = _leans_rad(links, ankle_m, habits, hip_shares(hip_share, noise.time_s), noise)

    def motion(lean_rad: Array, twist_share: float) -> LinkMotion:
        curve = make_interp_spline(noise.time_s, rotation_of(lean_rad, twist_share * twist_rad), k=5)
        return LinkMotion(*(curve(time_s, order) for order in range(3)))

    motions = [motion(lean, share) for lean, share in zip(leans_rad, (0.3, 0.6, 1.0, 1.0), strict=True)]
    joints_m_s2 = [np.zeros((len(time_s), 3)), *accumulate(_spans(links, motions, "axis_acceleration_per_s2"))]

    def worn(site: str, index: int, lever_m: float, twist_share: float, heartbeat: float) -> Recording:
        skin_rad = math.radians(habits.skin_deg) * twist_share * noise.planes((1, 1), JOINT_CORNERS_HZ)
        sensor = motion(leans_rad[index] + skin_rad, twist_share)
        jiggle_m_s2 = twist_share * habits.skin_m_s2 * noise.skin() + heartbeat * noise.heartbeat(habits.heartbeat_hz)
        acc_m_s2 = (
            joints_m_s2[index]
            + lever_m * motions[index].axis_acceleration_per_s2
            + cross(motions[index].angular_acceleration_rad_s2, np.array([SENSOR_AHEAD_M[site], 0, 0]))
            + make_interp_spline(noise.time_s, jiggle_m_s2, k=5)(time_s)
        )
        acc_m_s2, gyr_rad_s = map(sensor.to_link_axes, (acc_m_s2 + GRAVITY_M_S2 * UP, sensor.angular_velocity_rad_s))
        return Recording(time_s, acc_m_s2, gyr_rad_s, f"simulated {site}", findings=(SIMULATED,))

    sacrum = worn("sacrum", 2, body.sacrum_lever_m, 1.0, habits.heartbeat_m_s2)
    tibia = worn("tibia", 0, body.tibia_lever_m, 0.3, 0.3 * habits.heartbeat_m_s2)
    return LifelikeStance(sacrum, tibia, *_cop_and_com_m(links, motions, joints_m_s2, ankle_m), habits)


def _links(body: Body) -> list[_Link]:
    """Winter's shanks, thighs and pelvis, and a chest that makes up the rest of this body's trunk."""
    shape, height_m = body.proportions, body.height_m
    half_m, pelvis = body.leg_length_m / 2, _Link(0.142, 0.07 * height_m, 0.035 * height_m, 0.04 * height_m)
    chest_mass, trunk_com_m = shape.trunk_mass - pelvis.mass, shape.trunk_com * height_m
    chest_m = (shape.trunk_mass * trunk_com_m - pelvis.mass * pelvis.com_m) / chest_mass
    inertia_m2 = shape.trunk_mass * ((shape.trunk_gyration * height_m) ** 2 + trunk_com_m**2)
    inertia_m2 -= pelvis.mass * (pelvis.gyration_m**2 + pelvis.com_m**2) + chest_mass * chest_m**2
    return [
        _Link(0.093, half_m, 0.567 * half_m, 0.302 * half_m),
        _Link(0.2, half_m, 0.567 * half_m, 0.323 * half_m),
        pelvis,
        _Link(chest_mass, 0.0, chest_m - pelvis.length_m, math.sqrt(inertia_m2 / chest_mass)),
    ]


def _leans_rad(
    links: list[_Link], ankle_m: float, habits: Habits, hip_share: Array, noise: "_Noise"
) -> tuple[Array, Array]:
    """Each link's AP and ML lean at the knots, shaped (link, knot, plane), and the pelvis's twist."""
    knee, hip, spine = (
        noise.planes(np.radians(sizes_deg), JOINT_CORNERS_HZ)
        for sizes_deg in (habits.knee_deg, habits.hip_deg, habits.spine_deg)
    )
    hip += np.sqrt(hip_share)[:, None] * noise.planes(1.4 * HIP_MODE_RMS_RAD * np.array([1, 0.5]), (0.2, 0.5))
    breath = np.outer(math.radians(habits.breathing_deg) * noise.breathing(habits.breathing_hz), [1, 0])
    bends = np.array([knee, -knee, hip + breath, hip + spine - breath])

    masses, lengths_m, coms_m, gyrations_m = np.array([list(vars(link).values()) for link in links]).T
    levers_m = np.diag(coms_m) + np.triu(np.ones((4, 4)), 1) * lengths_m[:, None]  # of each lean on each COM
    levels_m = ankle_m + levers_m.sum(axis=0)
    inertias_m2 = levers_m @ (masses * levels_m) + masses * gyrations_m**2
    cop_per_lean_m = (levers_m @ masses)[:, None] + np.outer(inertias_m2, noise.omega**2) / GRAVITY_M_S2
    wanted = fft.rfft(noise.cop_m(habits), axis=0) - np.einsum("lf,lfp->fp", cop_per_lean_m, fft.rfft(bends, axis=1))
    ankle = fft.irfft(wanted / cop_per_lean_m.sum(axis=0)[:, None], len(noise.time_s), axis=0)
    return ankle + bends, noise.planes([math.radians(habits.twist_deg)], JOINT_CORNERS_HZ)[:, 0]


def _spans(links: list[_Link], motions: list[LinkMotion], quantity: str) -> list[Array]:
    return [link.length_m * getattr(motion, quantity) for link, motion in zip(links[:-1], motions, strict=False)]


def _cop_and_com_m(
    links: list[_Link], motions: list[LinkMotion], joints_m_s2: list[Array], ankle_m: float
) -> tuple[Array, Array]:
    """From the whole body's force and moment about the floor below the ankles. The feet lie still there."""
    joints_m = accumulate([ankle_m * UP, *_spans(links, motions, "axis")])
    force, moment, com_m = np.zeros((3, *joints_m_s2[0].shape))
    for link, motion, joint_m, joint_m_s2 in zip(links, motions, joints_m, joints_m_s2, strict=True):
        own_m, own_m_s2 = joint_m + link.com_m * motion.axis, joint_m_s2 + link.com_m * motion.axis_acceleration_per_s2
        force += link.mass * own_m_s2
        moment += link.mass * cross(own_m, own_m_s2 + GRAVITY_M_S2 * UP)
        moment += link.mass * link.gyration_m**2 * motion.angular_acceleration_rad_s2
        com_m += link.mass * own_m
    return np.column_stack([moment[:, 1], -moment[:, 0]]) / -(force[:, 2:] + GRAVITY_M_S2), com_m[:, :2]


class _Noise:
    """Seeded Gaussian signals at the knots, of unit RMS in the long run unless a size is given."""

    def __init__(self, duration_s: float, random: np.random.Generator) -> None:
        count = fft.next_fast_len(math.ceil((duration_s + 2 * MARGIN_S) * KNOT_RATE_HZ), real=True)
        self.time_s = np.arange(count) / KNOT_RATE_HZ - MARGIN_S
        self._frequency_hz, self._random = fft.rfftfreq(count, 1 / KNOT_RATE_HZ), random
        self.omega = 2 * np.pi * self._frequency_hz

    def planes(self, sizes: "Array | list[float] | tuple[float, float]", corners_hz: tuple[float, float]) -> Array:
        return np.asarray(self._shaped(self._sway_gain(*corners_hz), len(sizes)) * sizes)

    def cop_m(self, habits: Habits) -> Array:
        gain = self._sway_gain(habits.slow_hz, habits.fast_hz)
        rate_per_s = np.linalg.norm(gain * self.omega) / np.linalg.norm(gain)
        # The mean length of a Gaussian vector, over the deviation along its first axis.
        mean_speed = math.sqrt(2 / math.pi) * special.ellipe(1 - habits.ml_to_ap**2)
        size_m = habits.cop_speed_mm_s / 1000 / (mean_speed * rate_per_s)
        return np.asarray(size_m * self._shaped(gain, 2) * [1, habits.ml_to_ap])

    def breathing(self, rate_hz: float) -> Array:
        return self._shaped(np.exp(-((self._frequency_hz / rate_hz - 1) ** 2) / 0.08), 1)[:, 0]

    def skin(self) -> Array:
        low, high = ((self._frequency_hz / corner_hz) ** 4 for corner_hz in SKIN_BAND_HZ)
        return self._shaped(np.sqrt(low / (1 + low)) / (1 + high), 3)

    def heartbeat(self, rate_hz: float) -> Array:
        """A short ringing at each beat, mostly up and down."""
        since_s = (self.time_s % (1 / rate_hz)) - 0.5 / rate_hz
        beats = np.sin(2 * np.pi * HEARTBEAT_RING_HZ * since_s) * np.exp(-0.5 * (since_s / 0.08) ** 2)
        return np.outer(beats / beats.std(), [0.6, 0.3, 1.0])

    def _sway_gain(self, slow_hz: float, fast_hz: float) -> Array:
        ratios = [(self._frequency_hz / corner_hz) ** 2 for corner_hz in (slow_hz, fast_hz, MUSCLE_CORNER_HZ)]
        return np.asarray(((1 + ratios[0]) * (1 + ratios[1]) * (1 + ratios[2] ** 2)) ** -0.5)

    def _shaped(self, gain: Array, columns: int) -> Array:
        white = fft.rfft(self._random.normal(size=(columns, len(self.time_s))))
        return np.asarray(fft.irfft(white * gain / math.sqrt(np.mean(gain**2)), len(self.time_s)).T)
