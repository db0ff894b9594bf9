"""A standing two-link body in MuJoCo, sharing no code or constants with the product.

Muscles are PD servos chasing a wandering posture, and the engine integrates the motion. Its own IMU,
force and torque sensors give the signals and the truth.
"""

from dataclasses import dataclass
from functools import lru_cache

import mujoco
import numpy as np
from scipy import signal
from scipy.spatial.transform import Rotation

from stancekit.model.sensor_recording import Recording

RATE_HZ = 256
SUBSTEPS = 2
SETTLE_S = 5
HEIGHT_M = 1.75
MASS_KG = 72.0
# RMS of the ankle and hip modes in degrees, chosen for a COP speed of 8-10 mm/s.
MODES_DEG = {"ankle": (0.145, 0.0), "mixed": (0.14, 0.22), "hip": (0.08, 0.63)}

MODEL = """
<mujoco>
  <option timestep="{step}" gravity="0 0 -9.80665" integrator="RK4"/>
  <worldbody>
    <body name="feet">
      <inertial pos="0 0 {feet_com}" mass="{feet_mass}" diaginertia=".01 .01 .01"/>
      <site name="floor"/>
      <body name="legs" pos="0 0 {ankle}">
        <joint name="ankle_x" axis="1 0 0"/><joint name="ankle_y" axis="0 1 0"/><joint name="ankle_z" axis="0 0 1"/>
        <inertial pos="0 0 {leg_com}" mass="{leg_mass}" diaginertia="{leg_i} {leg_i} {leg_axial}"/>
        <site name="ankle"/>
        <site name="tibia" pos="{tibia_ahead} 0 {tibia}" quat="{tibia_quat}"/>
        <body name="trunk" pos="0 0 {leg}">
          <joint name="hip_x" axis="1 0 0"/><joint name="hip_y" axis="0 1 0"/><joint name="hip_z" axis="0 0 1"/>
          <inertial pos="0 0 {trunk_com}" mass="{trunk_mass}" diaginertia="{trunk_i} {trunk_i} {trunk_axial}"/>
          <site name="hip"/>
          <site name="sacrum" pos="{sacrum_ahead} 0 {sacrum}" quat="{sacrum_quat}"/>
        </body>
      </body>
    </body>
  </worldbody>
  <actuator>{servos}</actuator>
  <sensor>
    <accelerometer site="sacrum"/><gyro site="sacrum"/><accelerometer site="tibia"/><gyro site="tibia"/>
    <force site="floor"/><torque site="floor"/><torque site="ankle"/><torque site="hip"/>
    <subtreecom body="feet"/>
    <framequat objtype="site" objname="ankle"/><framequat objtype="site" objname="hip"/>
  </sensor>
</mujoco>
"""
# The filter keeps the torque continuous. Held steps would put a sawtooth on the accelerometers alone.
SERVO = '<general joint="{}" dyntype="filter" dynprm="0.02" biastype="affine" gainprm="{kp}" biasprm="0 -{kp} -{kv}"/>'
GAINS = {
    "ankle_x": (9000, 900),
    "ankle_y": (9000, 900),
    "ankle_z": (300, 30),
    "hip_x": (3000, 200),
    "hip_y": (3000, 200),
    "hip_z": (300, 30),
}


@dataclass(frozen=True)
class EngineTrial:
    sacrum: Recording
    tibia: Recording
    time_s: np.ndarray
    cop_mm: np.ndarray
    com_mm: np.ndarray
    ground_force_n_kg: np.ndarray
    ankle_moment_nm_kg: np.ndarray
    hip_moment_nm_kg: np.ndarray
    leg_rotation_rad: np.ndarray
    trunk_rotation_rad: np.ndarray

    def smooth(self, values, cutoff_hz=5.0):
        """The truth as a laboratory would see it: low-passed and about its mean."""
        sections = signal.butter(4, cutoff_hz, fs=RATE_HZ, output="sos")
        values = signal.sosfiltfilt(sections, values, axis=0, padlen=RATE_HZ)
        return values - values.mean(axis=0)

    @property
    def cop_speed_mm_s(self):
        steps_mm = np.linalg.norm(np.diff(self.smooth(self.cop_mm), axis=0), axis=1)
        return steps_mm.sum() * RATE_HZ / len(self.time_s)


def _tilted(random, tilt_deg):
    """Pitch and roll, `tilt_deg` in all, that leave the x axis in the sagittal plane."""
    direction = random.uniform(0, 2 * np.pi)
    turn = Rotation.from_euler("YX", tilt_deg * np.array([np.cos(direction), np.sin(direction)]), degrees=True)
    return " ".join(map(str, np.roll(turn.as_quat(), 1)))


def _model(random, tilt_deg, on_skin):
    h, m = HEIGHT_M, MASS_KG
    return mujoco.MjModel.from_xml_string(
        MODEL.format(
            step=1 / (RATE_HZ * SUBSTEPS),
            servos="".join(SERVO.format(joint, kp=kp, kv=kv) for joint, (kp, kv) in GAINS.items()),
            feet_com=0.0195 * h,
            feet_mass=0.029 * m,
            ankle=0.039 * h,
            leg=0.491 * h,
            leg_com=0.307 * h,
            leg_mass=0.293 * m,
            leg_i=0.293 * m * (0.138 * h) ** 2,
            leg_axial=0.293 * m * 0.1**2,
            trunk_com=0.1803 * h,
            trunk_mass=0.678 * m,
            trunk_i=0.678 * m * (0.143 * h) ** 2,
            trunk_axial=0.678 * m * 0.12**2,
            tibia=(0.20 - 0.039) * h,
            sacrum=(0.57 - 0.53) * h,
            tibia_ahead=0.04 * on_skin,  # real sensors sit off the links' axes, and the product is not told
            sacrum_ahead=-0.10 * on_skin,
            tibia_quat=_tilted(random, tilt_deg),
            sacrum_quat=_tilted(random, tilt_deg),
        )
    )


def _wander(random, count, slow_hz, fast_hz):
    frequency_hz = np.fft.rfftfreq(count, 1 / (RATE_HZ * SUBSTEPS))
    gain = 1 / np.sqrt((1 + (frequency_hz / slow_hz) ** 2) * (1 + (frequency_hz / fast_hz) ** 6))
    gain[0] = 0
    values = np.fft.irfft(gain * np.exp(2j * np.pi * random.random((3, len(gain)))), count).T
    return values / values.std(axis=0) * [0.5, 1.0, 0.5]


def _with_lsm6dsox_errors(random, time_s, readings, name):
    acc, gyr = readings[:, :3], readings[:, 3:]
    root_bandwidth = np.sqrt(RATE_HZ / 2)
    acc = acc + random.normal(0, 70e-6 * 9.80665 * root_bandwidth, acc.shape) + random.uniform(-0.2, 0.2, 3)
    warming = np.outer(time_s / 60, random.uniform(-0.01, 0.01, 3))
    gyr_deg_s = random.normal(0, 3.8e-3 * root_bandwidth, gyr.shape) + random.uniform(-1, 1, 3) + warming
    return Recording(time_s, acc, gyr + np.radians(gyr_deg_s), name)


@lru_cache
def engine_trial(mode, *, seed=0, tilt_deg=20.0, scale=1.0, duration_s=60, noisy=True, jitter_deg=0.0, on_skin=True):
    """`jitter_deg` adds white noise to the servos: true body movement that looks like a noise floor."""
    random = np.random.default_rng(seed)
    model = _model(random, tilt_deg, on_skin)
    data = mujoco.MjData(model)
    count = round((duration_s + SETTLE_S) * RATE_HZ) * SUBSTEPS
    ankle_rad, hip_rad = scale * np.radians(MODES_DEG[mode])
    together, against = (ankle_rad * _wander(random, count, 0.07, 0.7), hip_rad * _wander(random, count, 0.2, 0.9))
    targets = np.hstack([together - 0.4 * against, 1.4 * against])
    targets += np.radians(jitter_deg) * random.normal(size=targets.shape)
    rows = np.empty((count, model.nsensordata))
    for step, target in enumerate(targets):
        data.ctrl[:] = target
        mujoco.mj_step(model, data)
        rows[step] = data.sensordata
    rows = rows[SETTLE_S * RATE_HZ * SUBSTEPS :: SUBSTEPS]
    time_s = np.arange(len(rows)) / RATE_HZ
    sacrum, tibia, force, torque, ankle, hip, com, leg, trunk = np.split(rows, [6, 12, 15, 18, 21, 24, 27, 31], axis=1)
    leg, trunk = (Rotation.from_quat(np.roll(quaternion, -1, axis=1)) for quaternion in (leg, trunk))
    sensors = [
        _with_lsm6dsox_errors(random, time_s, readings, name)
        if noisy
        else Recording(time_s, readings[:, :3], readings[:, 3:], name)
        for readings, name in ((sacrum, "sacrum"), (tibia, "tibia"))
    ]
    return EngineTrial(
        *sensors,
        time_s=time_s,
        cop_mm=1000 * np.column_stack([-torque[:, 1], torque[:, 0]]) / force[:, 2:],
        com_mm=1000 * com,
        ground_force_n_kg=force / MASS_KG,
        ankle_moment_nm_kg=leg.apply(ankle) / MASS_KG,
        hip_moment_nm_kg=trunk.apply(hip) / MASS_KG,
        leg_rotation_rad=leg.as_rotvec(),
        trunk_rotation_rad=trunk.as_rotvec(),
    )


def errors_against(trial, result):
    """RMS errors about the mean (COP in the plane, the worse plane of a moment) and the error in COP speed."""
    signals = result.signals

    def rms(truth, *names):
        truth = np.column_stack([np.interp(signals["time_s"], trial.time_s, each) for each in trial.smooth(truth).T])
        return np.sqrt(((np.column_stack([signals[name] for name in names]) - truth) ** 2).mean(axis=0))

    def moment(joint, truth):
        return rms(truth[:, :2] * [1, -1], f"{joint}_moment_frontal_nm_kg", f"{joint}_moment_sagittal_nm_kg").max()

    def lean(link, truth):
        return rms(np.degrees(truth[:, :2]) * [-1, 1], f"{link}_lean_ml_deg", f"{link}_lean_ap_deg").max()

    return {
        "cop_mm": np.hypot(*rms(trial.cop_mm, "cop_ap_mm", "cop_ml_mm")),
        "speed_pct": 100 * (result.measures["cop_mvelo_mm_s"] / trial.cop_speed_mm_s - 1),
        "ankle_nm_kg": moment("ankle", trial.ankle_moment_nm_kg),
        "hip_nm_kg": moment("hip", trial.hip_moment_nm_kg),
        "com_mm": np.hypot(*rms(trial.com_mm[:, :2], "com_ap_mm", "com_ml_mm")),
        "force_n_kg": rms(trial.ground_force_n_kg[:, :2], "ground_force_ap_n_kg", "ground_force_ml_n_kg").max(),
        "lean_deg": max(lean("leg", trial.leg_rotation_rad), lean("trunk", trial.trunk_rotation_rad)),
    }
