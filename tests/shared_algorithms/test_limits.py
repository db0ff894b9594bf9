"""The nodes judge a trial by the host's limits."""

import math

import pytest

from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.checks import movement as host_movement
from stancekit.standing.checks import noise as host_noise
from stancekit.standing.measures import strategy as host_strategy
from stancekit.standing.preparation import mounting as host_mounting
from stancekit_core import movement, strategy, sway

LIMITS = {
    "threshold": (strategy.THRESHOLD_Q10 / 1024, host_strategy.THRESHOLD),
    "label": (strategy.LABEL_THRESHOLD_PCT / 100, host_strategy.LABEL_THRESHOLD),
    "gravity": (sway.GRAVITY_TOLERANCE_UG / 1e6, host_mounting.GRAVITY_TOLERANCE),
    "forward": (sway.VERTICAL_SINE_SQUARED_PERMILLE / 1000, math.sin(host_mounting.VERTICAL_RAD) ** 2),
    "swing": (math.radians(movement.STEP_TIBIA_RATE_DPS), host_movement.STEP_TIBIA_RATE_RAD_S),
}
for site in ("sacrum", "tibia"):
    LIMITS[f"{site} jolt"] = movement.STEP_JOLT_UG[site] * GRAVITY_M_S2 / 1e6, host_movement.STEP_JOLT_M_S2[site]
    LIMITS[f"{site} tilt"] = (
        movement.FALL_COSINE_SQUARED_Q10[site] / 1024,
        math.cos(host_movement.FALL_TILT_RAD[site]) ** 2,
    )


@pytest.mark.parametrize("name", LIMITS)
def test_limit(name):
    ours, hosts = LIMITS[name]
    assert ours == pytest.approx(hosts, rel=0.002)


def test_a_node_calls_unworn_whatever_the_host_does():
    """The host first takes the sensor's noise out, and a node knows its own."""
    with_noise_m_s2 = math.hypot(host_noise.MOTIONLESS_M_S2, math.sqrt(2) * 70e-6 * GRAVITY_M_S2)
    assert with_noise_m_s2 < sway.MOTIONLESS_UM_S2 / 1e6 < 1.3 * with_noise_m_s2
