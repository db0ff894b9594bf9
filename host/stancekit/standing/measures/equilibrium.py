"""The equilibrium score of the Sensory Organization Test, from segment leans or from the COP."""

import numpy as np
from scipy.fft import dct, idct

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.body.proportions import Body, Proportions

LIMIT_OF_STABILITY_DEG = 12.5


def equilibrium_measures(sway_deg: Array) -> dict[str, float]:
    """100 (1 - range / 12.5°) of the COM's forward-backward angle, and never below a fall's 0.

    As in the Sensory Organization Test, but over the whole trial, however long, and with our own estimate of the angle.
    """
    range_deg = float(np.ptp(sway_deg))
    score = max(0.0, 100 * (1 - range_deg / LIMIT_OF_STABILITY_DEG))
    return {"com_sway_range_ap_deg": range_deg, "equilibrium_score": score}


def sway_from_leans_deg(leg_deg: Array, trunk_deg: Array, shape: Proportions) -> Array:
    """The angle of the line from the ankle to the COM of both links."""
    leg, trunk = shape.first_moments
    com = leg * np.exp(1j * np.radians(leg_deg)) + trunk * np.exp(1j * np.radians(trunk_deg))
    return np.asarray(np.degrees(np.angle(com)))


def sway_from_cop_deg(cop_ap_m: Array, body: Body, *, rate_hz: float) -> Array:
    """The same angle for a body that sways as one rod, where COP = COM - (L / g) COM''."""
    shape = body.proportions
    moment = sum(shape.first_moments)
    inertia = shape.leg_mass * (shape.leg_com**2 + shape.leg_gyration**2) + shape.trunk_mass * (
        (shape.leg_length + shape.trunk_com) ** 2 + shape.trunk_gyration**2
    )
    length_m = (inertia / moment + shape.ankle_height) * body.height_m
    omega_rad_s = np.pi * rate_hz * np.arange(len(cop_ap_m)) / len(cop_ap_m)
    # The cosine transform mirrors the record, so its ends add no sway.
    com_m = idct(dct(cop_ap_m - cop_ap_m.mean()) / (1 + omega_rad_s**2 * length_m / GRAVITY_M_S2))
    return np.asarray(np.degrees(np.arcsin(np.clip(com_m / (moment * body.height_m), -1, 1))))
