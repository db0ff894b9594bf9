from dataclasses import replace

import numpy as np
import pytest

from stancekit import InputError
from stancekit.sim.nodes.playback import prepare_playback
from tests.support.trials import codes, worn_pair

SACRUM, TIBIA = worn_pair(duration_s=12, rate_hz=50)


def test_one_recording_cannot_play_both_nodes():
    with pytest.raises(InputError, match="same samples"):
        prepare_playback({"sacrum": SACRUM, "tibia": SACRUM})


def test_a_dead_axis_is_named_before_the_simulated_imu_hides_it():
    dead = replace(TIBIA, acc_m_s2=TIBIA.acc_m_s2 * [0, 1, 1])
    assert "acc_stuck" in codes(prepare_playback({"sacrum": SACRUM, "tibia": dead}))


@pytest.mark.parametrize(
    ("scale", "code", "played_scale"),
    [(180 / np.pi, "gyro_in_degrees", 1), (1000, "gyro_inconsistent", 0), ([1, 0, 1], "gyro_stuck", 0)],
)
def test_a_gyroscope_is_converted_or_ignored_as_the_analysis_would(scale, code, played_scale):
    time_s = np.linspace(0, 12, 100)
    sound = prepare_playback({"sacrum": SACRUM, "tibia": TIBIA}).motions["tibia"](time_s)
    playback = prepare_playback({"sacrum": SACRUM, "tibia": replace(TIBIA, gyr_rad_s=TIBIA.gyr_rad_s * scale)})
    assert code in codes(playback)
    assert playback.motions["tibia"](time_s) == pytest.approx(sound * np.repeat([1, played_scale], 3))
