"""Keeping noise out of the COP path.

Noise barely moves the COP's position but lengthens its path: by a fifth in a very still person with good
sensors, and tenfold with poor ones. Its spectrum follows from the fusion's gains. So the band is cut where
noise would outweigh sway, and within the band the noise's power is taken out again.
"""

import numpy as np
from scipy import ndimage

from stancekit.arrays import Array
from stancekit.recording import GRAVITY_M_S2
from stancekit.signals.filters import cosine_gain
from stancekit.standing.body import Body
from stancekit.standing.fusion import Fusion

BANDWIDTHS_HZ = (5.0, 3.0, 2.0, 1.5, 1.0, 0.7, 0.5)
MAX_NOISE_SHARE = 0.5  # of the power of the COP's velocity
SMOOTHING_HZ = 0.6


def cop_noise_density(fusion: Fusion) -> Array:
    """Power density in m²/Hz that noise adds to the unfiltered COP, shaped (axis, bin)."""
    cop_per_lean = _cop_per_lean_m(fusion.body, fusion.omega2)[:, None]
    from_acc = fusion.floors.acc.T @ (cop_per_lean * fusion.acc_gains).sum(axis=0) ** 2
    from_gyro = fusion.floors.gyro.T @ (cop_per_lean * fusion.gyro_gains).sum(axis=0) ** 2
    return np.asarray(from_acc + from_gyro / np.maximum(fusion.omega2, fusion.omega2[1]))


def usable_bandwidth_hz(fusion: Fusion, lean_rad: list[Array], lean_rad_s2: list[Array]) -> float:
    """The widest band in which sway outweighs noise in the COP's velocity, from each link's (n, 2) lean."""
    static_m, inertial_m_s2 = _cop_weights(fusion.body)
    cop_m = np.tensordot(static_m, lean_rad, 1) - np.tensordot(inertial_m_s2, lean_rad_s2, 1)
    total = fusion.density(fusion.basis.transform(cop_m)).sum(axis=0)
    noise = cop_noise_density(fusion) * _power_gain(fusion, fusion.full_bandwidth_hz)
    # Wobbling skin and bending knees are not white noise, but they show as disagreement between sensors.
    noises = np.array([noise.sum(axis=0), (noise * fusion.disagreement).sum(axis=0)])
    for bandwidth_hz in BANDWIDTHS_HZ:
        if bandwidth_hz <= fusion.full_bandwidth_hz:
            velocity_gain = fusion.omega2 * _power_gain(fusion, bandwidth_hz)
            if (noises @ velocity_gain).max() <= MAX_NOISE_SHARE * (total @ velocity_gain):
                break
    return bandwidth_hz


def subtract_noise(cop_m: Array, fusion: Fusion, bandwidth_hz: float) -> Array:
    """The (n, 2) COP about its mean, scaled at each frequency to the power it has without the noise."""
    spectra = fusion.basis.transform(cop_m - cop_m.mean(axis=0))
    total, noise = fusion.density(spectra), cop_noise_density(fusion) * _power_gain(fusion, bandwidth_hz)
    over_noise = total / np.maximum(noise, 1e-6 * total + 1e-300)
    over_noise = ndimage.uniform_filter1d(over_noise, 2 * round(SMOOTHING_HZ / fusion.frequency_hz[1] / 2) + 1)
    return fusion.basis.inverse(spectra, np.sqrt(1 - 1 / np.maximum(over_noise, 1)))


def _power_gain(fusion: Fusion, bandwidth_hz: float) -> Array:
    return cosine_gain(fusion.basis, bandwidth_hz) ** 2


def _cop_per_lean_m(body: Body, omega2: Array) -> Array:
    static_m, inertial_m_s2 = _cop_weights(body)
    return static_m[:, None] + inertial_m_s2[:, None] * omega2


def _cop_weights(body: Body) -> tuple[Array, Array]:
    """For small angles, COP = static · lean - inertial · lean'', over the leg and the trunk."""
    shape = body.proportions
    leg_moment, trunk_moment = shape.first_moments
    trunk_level = shape.ankle_height + shape.leg_length + shape.trunk_com
    leg_inertia = (
        shape.leg_mass * (shape.leg_com * (shape.ankle_height + shape.leg_com) + shape.leg_gyration**2)
        + shape.trunk_mass * shape.leg_length * trunk_level
    )
    trunk_inertia = trunk_moment * trunk_level + shape.trunk_mass * shape.trunk_gyration**2
    return (
        np.array([leg_moment, trunk_moment]) * body.height_m,
        np.array([leg_inertia, trunk_inertia]) * body.height_m**2 / GRAVITY_M_S2,
    )
