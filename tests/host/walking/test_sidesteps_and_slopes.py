"""Steps that are not straight or not level, and the odd walks that still are."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from stancekit.api.walking import gait
from tests.support.markers import codes, message, moved
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=6)


def test_stepping_onto_a_belt_is_no_cycle(cases):
    result = gait(cases / "laboratory/steps_onto_treadmill.trc")
    assert (result.measures["cycles"], result.measures["dn_mean"], result.trust) == (0, None, "unreliable")
    assert codes(result) == {"sidestep", "no_cycles"}


@pytest.mark.parametrize("treadmill", [False, True])
def test_a_sidestep_costs_only_its_own_cycles(treadmill):
    walk = simulate_walk(duration_s=12, speed_m_s=0.2, step_length_m=0.1, treadmill=treadmill)
    off_s, strike_s = (
        [event.time_s for event in walk.events if event.label == f"Left Foot {kind}"] for kind in ("Off", "Strike")
    )
    swing_s = [off_s[5], next(time_s for time_s in strike_s if time_s > off_s[5])]
    aside = np.outer(np.interp(np.arange(walk.frames) / walk.rate_hz, swing_s, [0, 0.3]), [0, 1, 0])
    points = {label: track + aside * (label in ("LHEE", "LTOE", "LANK")) for label, track in walk.points.items()}
    result = gait(replace(walk, points=points))
    assert [row["left_out"] for row in result.extras["cycle_list"] if row["left_out"]] == ["sidestep"] * 2


@pytest.mark.parametrize("treadmill", [False, True])
@pytest.mark.parametrize(
    "style",
    [
        {"speed_m_s": 0.08, "step_length_m": 0.05, "scatter_m": 0.008},
        {"speed_m_s": 0.15, "step_length_m": 0.15, "step_width_m": 0.35, "scatter_m": 0.02},
        {"speed_m_s": 0.6, "step_length_m": 0.4, "step_width_m": 0.06, "scatter_m": 0.05},
    ],
    ids=["shuffling", "slow and wide", "crossing"],
)
def test_odd_walks_have_no_sidestep(style, treadmill):
    result = gait(simulate_walk(duration_s=20, treadmill=treadmill, noise_m=5e-4, **style))
    assert "sidestep" not in codes(result)
    assert result.measures["cycles"] >= 12


@pytest.mark.parametrize("rise", [0.5, -0.5])
@pytest.mark.parametrize("up", [None, "+z"])
def test_stairs_are_not_blamed_on_the_axes(rise, up):
    result = gait(moved(WALK, lambda track: track + np.outer(track[:, 0], [0, 0, rise])), up=up)
    assert "slopes by about 27°" in message(result, "tilted")
    assert "--up" not in message(result, "tilted")


@pytest.mark.parametrize(("axis", "angle_deg"), [("y", 5), ("y", 12), ("y", -12), ("x", 9)])
def test_up_is_advised_for_tilted_axes_until_it_is_given(axis, angle_deg):
    tilted = moved(WALK, Rotation.from_euler(axis, angle_deg, degrees=True).apply)
    assert "give --up" in message(gait(tilted), "tilted")
    assert "--up" not in message(gait(tilted, up="+z"), "tilted")
