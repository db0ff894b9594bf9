"""What mounting and a real sensor's errors do to an ideal recording."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2, Recording


@dataclass(frozen=True)
class SensorErrors:
    """White noise densities, and the largest constant offset of an axis. The defaults are an LSM6DSOX's."""

    acc_noise_m_s2_rthz: float = 70e-6 * GRAVITY_M_S2
    gyro_noise_rad_s_rthz: float = math.radians(3.8e-3)
    acc_offset_m_s2: float = 0.02 * GRAVITY_M_S2
    gyro_bias_rad_s: float = math.radians(1.0)


def mount(
    recording: Recording, *, heading_deg: float = 0.0, pitch_deg: float = 0.0, roll_deg: float = 0.0
) -> Recording:
    """The recording of a sensor turned left by `heading_deg`, then pitched nose down, then rolled."""
    angles_deg = [heading_deg, pitch_deg, roll_deg]
    return turn(recording, Rotation.from_euler("ZYX", angles_deg, degrees=True).as_matrix())


def turn(recording: Recording, sensor_axes: Array) -> Recording:
    """The recording of a sensor whose axes are the columns of `sensor_axes`."""
    gyr = None if recording.gyr_rad_s is None else recording.gyr_rad_s @ sensor_axes
    return replace(recording, acc_m_s2=recording.acc_m_s2 @ sensor_axes, gyr_rad_s=gyr)


def add_errors(recording: Recording, errors: SensorErrors | None = None, *, seed: int = 0) -> Recording:
    """Add seeded noise and offsets."""
    errors = errors or SensorErrors()
    random = np.random.default_rng(seed)

    def spoil(values: Array, noise_rthz: float, offset: float) -> Array:
        noise = random.normal(0, noise_rthz * math.sqrt(recording.rate_hz / 2), values.shape)
        return values + noise + random.uniform(-offset, offset, 3)

    acc = spoil(recording.acc_m_s2, errors.acc_noise_m_s2_rthz, errors.acc_offset_m_s2)
    gyr = recording.gyr_rad_s
    if gyr is not None:
        gyr = spoil(gyr, errors.gyro_noise_rad_s_rthz, errors.gyro_bias_rad_s)
    return replace(recording, acc_m_s2=acc, gyr_rad_s=gyr)
