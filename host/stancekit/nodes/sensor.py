"""Readings of a node's sensor outside a trial, and what a still sensor says about itself."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.files.node_logs.read import NodeLog, parse_node_log
from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2, Recording
from stancekit.nodes.errors import NodeError
from stancekit.nodes.service import Service, onboard_script
from stancekit.signals.spectra import density, in_band, segment_spectra

NOISE_BAND_HZ = (2.0, 25.0)
_STILL_ACC_SD_M_S2 = 0.05
_STILL_GYR_SD_RAD_S = math.radians(0.5)


@dataclass(frozen=True)
class AtRest:
    """Noise and bias are the worst axis's."""

    is_still: bool
    gravity_g: float
    acc_noise_ug_rthz: float
    gyro_noise_mdps_rthz: float
    gyro_bias_dps: float


def at_rest(recording: Recording, *, sensor_rate_hz: float | None = None) -> AtRest:
    """Gravity is the length of the mean acceleration, and bias the mean rate of turn.

    Noise is the root of the mean one-sided power density in `NOISE_BAND_HZ`, by Welch's method in 1 s segments.
    `sensor_rate_hz` is for polled readings: each has the noise of that rate, however many were missed.
    """
    acc, gyr = recording.acc_m_s2, recording.gyr_rad_s
    assert gyr is not None

    def noise_density(values: Array) -> float:
        frequency_hz, spectra = segment_spectra(values, rate_hz=sensor_rate_hz or recording.rate_hz, segment_s=1.0)
        return float(np.sqrt(density(spectra)[:, in_band(frequency_hz, *NOISE_BAND_HZ)].mean(axis=1).max()))

    return AtRest(
        is_still=bool(acc.std(axis=0).max() < _STILL_ACC_SD_M_S2 and gyr.std(axis=0).max() < _STILL_GYR_SD_RAD_S),
        gravity_g=float(np.linalg.norm(acc.mean(axis=0))) / GRAVITY_M_S2,
        acc_noise_ug_rthz=1e6 * noise_density(acc) / GRAVITY_M_S2,
        gyro_noise_mdps_rthz=1e3 * math.degrees(noise_density(gyr)),
        gyro_bias_dps=math.degrees(np.abs(gyr.mean(axis=0)).max()),
    )


def load_probes(service: Service) -> None:
    service.load(onboard_script("probes"))


def capture(service: Service, *, seconds: int) -> NodeLog:
    """Needs `load_probes`."""
    log = parse_node_log(service.call("capture", seconds, patience_s=seconds + 3), service.port)
    if len(log.counts) < log.header["samples"] // 2:
        raise NodeError(f"{service.port}: the IMU gives few samples or none. Check its cable.")
    return log
