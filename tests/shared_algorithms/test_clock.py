import numpy as np
import pytest

from stancekit_core.clock import ImuClock, LineFit, PeerClock


def test_the_fit_is_least_squares_even_weeks_after_boot():
    random = np.random.default_rng(0)
    x = np.sort(random.integers(0, 60_000_000, 200))
    y = (x * 1.00007 + random.normal(0, 500, 200)).astype(int)
    fit = LineFit(1 << 40, 1, 1000)
    for each_x, each_y in zip(x.tolist(), y.tolist(), strict=True):
        fit.add(each_x + 2**41, each_y)
    slope, intercept = np.polyfit(x, y, 1)
    assert fit.slope_q40 / 2**40 == pytest.approx(slope, abs=1e-9)
    assert fit.y_q16(2**41) / 2**16 == pytest.approx(intercept, abs=0.1)
    assert fit.x_at(fit.y_q16(2**41 + 12345)) == pytest.approx(2**41 + 12345, abs=1)


def test_the_imu_rate_is_measured_beyond_its_trim_and_across_a_wrap():
    clock = ImuClock(trim=-20)
    for read_us in range(0, 5_000_000, 240_000):
        assert clock.add(round(2**24 - 70_000 + read_us * 0.04 * 0.968) % 2**24, read_us - 100, read_us + 100)
    assert clock.rate_mhz() / 1000 == pytest.approx(0.968 * 40_000 / 96, abs=0.005)
    assert not clock.add(0, 5_000_000, 5_000_200), "a counter that was reset"


def exchange(clock, sent_us, out_us, back_us):
    return clock.add(
        sent_us, sent_us + out_us + 7_000_000, sent_us + out_us + 7_020_000, sent_us + out_us + 20_000 + back_us
    )


def test_half_of_a_one_sided_delay_remains():
    clock = PeerClock()
    for sent_us in range(0, 2_000_000, 100_000):
        assert exchange(clock, sent_us, 3200, 2000)
    assert clock.peer_us(1_000_000) - 8_000_000 == pytest.approx(600, abs=1)


def test_slow_exchanges_are_rejected_and_a_slow_start_is_forgotten():
    clock = PeerClock()
    assert not exchange(clock, 0, 60_000, 2000)
    assert exchange(clock, 100_000, 11_000, 2000)
    assert exchange(clock, 200_000, 2000, 2000)
    assert not exchange(clock, 300_000, 7000, 2000)
    assert clock.peer_us(300_000) == 7_300_000
