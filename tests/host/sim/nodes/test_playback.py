from dataclasses import replace

import pytest

from stancekit import InputError
from stancekit.sim.nodes.playback import prepare_playback
from tests.support.trials import worn_pair

SACRUM, TIBIA = worn_pair(duration_s=12, rate_hz=50)


def test_one_recording_cannot_play_both_nodes():
    with pytest.raises(InputError, match="same samples"):
        prepare_playback({"sacrum": SACRUM, "tibia": SACRUM})


def test_a_dead_axis_is_named_before_the_simulated_imu_hides_it():
    dead = replace(TIBIA, acc_m_s2=TIBIA.acc_m_s2 * [0, 1, 1])
    assert "acc_stuck" in {finding.code for finding in prepare_playback({"sacrum": SACRUM, "tibia": dead}).findings}
