"""The sensor and its bus at their worst. The probe shows whether each stored sample is at its true time."""

import numpy as np
import pytest

from tests.support.nodes import (
    assert_gaps_are_true,
    during_trial,
    node,
    setting,
    stance_motions,
    trial,
    worn_nodes,
)
from tests.support.trials import pulse


def test_a_shared_knock_lands_on_the_same_sample_at_both_ends_of_a_minute():
    def knocked(motion):
        return lambda t: motion(t) + np.outer(pulse(t, 0.25, 0.008) + pulse(t, 59.75, 0.008), [0, 1, 0, 0, 0, 0])

    setups = [node(60, imu={"clock_error_pct": 3 * sign, "trim_error": -sign}) for sign in (1, -1)]
    with worn_nodes(*setups, motions=[knocked(each) for each in stance_motions(60)]) as pair:
        pair.tibia.flash.slow_erases_s = [0.01, 0.3, 0.1] * 20  # a backlog that keeps changing
        done = trial(pair)
    for log, rate_hz in zip(done.logs, (1.03 * 416.667, 0.97 * 416.667), strict=True):
        assert (log.counts[:256, 1].argmax(), log.counts[-256:, 1].argmax()) == (64, 192)
        assert log.result["own"]["imu_rate_mhz"] / 1000 == pytest.approx(rate_hz, abs=0.01)


@pytest.mark.parametrize(
    "traits", [{"gyro_first": False, "stamp_filler": 0xFF}, {"address": 0x6B, "pops_on_tag": True}]
)
def test_behaviour_that_the_data_sheet_leaves_open_makes_no_difference(traits):
    with worn_nodes(node(imu=traits), probe=True) as pair:
        done = trial(pair)
    assert done.problems == [None, None]
    assert_gaps_are_true(done.logs[0], 0, 0)


def test_nothing_stale_or_unsettled_reaches_a_trial():
    def leave_running(pair):
        imu = pair.sacrum.imu
        imu.power(True, -5.0)
        for register, value in ((0x09, 0x77), (0x0A, 0x06), (0x10, 0x74), (0x11, 0x7C), (0x14, 0x05)):
            imu.write(register, bytes([value]), -4.0)
        pair.sacrum.state = "repl"

    with worn_nodes(node(board="feathers3", gauge=None), before_boot=leave_running) as pair:
        done = trial(pair)
        assert pair.sacrum.imu.lost_words > 0
    assert done.problems == [None, None]
    assert np.abs(done.logs[0].counts - [0, 0, 8197, 0, 0, 0]).max() < 300


def unplug_for_a_second(pair, imu):
    imu.is_connected = False
    pair.after(1, lambda: (imu.reset(pair.now_s), setattr(imu, "is_connected", True)))


FAULTS = {
    "aborted mid-word": (lambda pair, imu: setattr(imu, "abort_after_bytes", 31), 0.2, None),
    "tag bit flipped": (lambda pair, imu: setattr(imu, "tag_bit_flips", 0x10), 0.2, None),
    "two tag bits flipped": (lambda pair, imu: setattr(imu, "tag_bit_flips", 0x18), 0.2, None),
    "reset": (lambda pair, imu: imu.reset(pair.now_s), 0.8, "gap"),
    "out of order": (lambda pair, imu: setattr(imu, "is_fifo_scrambled", True), 0.8, "gap"),
    "frozen": (lambda pair, imu: setattr(imu, "is_fifo_frozen", True), 0.8, "gap"),
    "unplugged": (unplug_for_a_second, 2.0, "gap"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_detected_recovered_from_and_marked(fault):
    cause, longest_s, problem = FAULTS[fault]
    with worn_nodes(node(imu={"clock_error_pct": -4, "pops_on_tag": True}), probe=True) as pair:
        during_trial(pair, 4, lambda: cause(pair, pair.sacrum.imu))
        done = trial(pair)
    assert done.problems == [problem, problem]
    assert_gaps_are_true(done.logs[0], 0.01, longest_s)
    assert np.abs(done.logs[0].counts[:, :3] - [0, 0, 8197]).max() < 300, "an unsettled sample was stored"


def test_an_imu_that_never_returns_still_ends_the_trial():
    with worn_nodes(probe=True) as pair:
        during_trial(pair, 4, setting(pair.tibia.imu, "is_connected", False))
        done = trial(pair)
    assert done.problems == ["gap", "gap"]
    assert_gaps_are_true(done.logs[1], 5.9, 6.2)


def test_a_bus_slower_than_the_data_hangs_nothing():
    with worn_nodes(probe=True) as pair:
        during_trial(pair, 2, setting(pair.sacrum.bus, "clock_hz", 20_000))
        done = trial(pair)
        assert pair.sacrum.watchdog_resets == 0
    assert done.problems == ["gap", "gap"]
    assert_gaps_are_true(done.logs[0], 0.25, 8.2)


@pytest.mark.parametrize(
    ("traits", "problem"),
    [
        ({"part": "lsm6dso32"}, "wrong_imu"),
        ({"self_test_response": 0.05}, "self_test"),
        ({"address": 0x1E}, "imu_missing"),
    ],
)
def test_a_wrong_or_broken_imu_is_refused_before_the_trial(traits, problem):
    with worn_nodes(node(), node(imu=traits)) as pair:
        done = trial(pair)
    assert (done.problems, done.files) == ([problem] * 2, [None] * 2)


def test_an_imu_without_power_is_reported_as_missing():
    with worn_nodes(node(settings={"board": "feathers3"}), node()) as pair:  # that profile never raises GPIO7
        assert pair.sacrum.events("boot")[0]["problem"] == "imu_missing"


@pytest.mark.parametrize("gauge", [None, "stuck"])
def test_a_gauge_fault_stops_no_recording(gauge):
    with worn_nodes(node(gauge=gauge)) as pair:
        done = trial(pair)
    assert (done.problems, done.is_whole, done.logs[0].header["battery_mv"]) == ([None, None], True, None)


def test_a_useless_trim_does_not_matter_because_the_rate_is_measured():
    with worn_nodes(node(imu={"clock_error_pct": 3, "trim_error": -20}), probe=True) as pair:
        done = trial(pair)
    assert done.problems == [None, None]
    assert_gaps_are_true(done.logs[0], 0, 0)


def test_samples_that_can_no_longer_be_timed_give_no_number():
    with worn_nodes() as pair:
        during_trial(pair, 2, setting(pair.tibia.bus, "stretch_s", 0.002))
        assert trial(pair).problems == ["gap", "gap"]
