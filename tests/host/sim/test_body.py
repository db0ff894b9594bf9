import numpy as np
import pytest

from stancekit import InputError
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import add_errors, mount
from tests.support.trials import assess, worn_pair


@pytest.mark.parametrize(("hip_share", "label"), [(0, "ankle"), (0.05, "mixed"), (1, "hip")])
def test_hip_share_sets_the_strategy(hip_share, label):
    assert assess(*worn_pair(hip_share=hip_share)).strategy.label == label


def test_quiet_stance_has_a_realistic_cop_speed():
    cop_m = simulate_stance().dynamics.cop_m
    assert 8 < 1000 * np.linalg.norm(np.diff(cop_m, axis=0), axis=1).sum() / 60 < 10


def test_a_seed_fixes_the_movement_at_every_rate():
    slow, fast = simulate_stance(rate_hz=50, duration_s=5), simulate_stance(rate_hz=200, duration_s=5)
    np.testing.assert_allclose(slow.sacrum.acc_m_s2, fast.sacrum.acc_m_s2[::4], atol=1e-12)
    assert not np.allclose(slow.sacrum.acc_m_s2, simulate_stance(rate_hz=50, duration_s=5, seed=1).sacrum.acc_m_s2)


def test_sensor_noise_and_mounting():
    still = simulate_stance(sway_scale=0, rate_hz=200).tibia
    noisy = add_errors(still)
    assert noisy.acc_m_s2.std(axis=0) == pytest.approx([70e-6 * 9.80665 * 10] * 3, rel=0.03)
    assert np.degrees(noisy.gyr_rad_s.std(axis=0)) == pytest.approx([0.038] * 3, rel=0.03)
    assert mount(still, pitch_deg=30).acc_m_s2[0] == pytest.approx([-9.80665 / 2, 0, 9.80665 * 3**0.5 / 2])


def test_impossible_requests():
    with pytest.raises(InputError, match="hip_share"):
        simulate_stance(hip_share=2)
