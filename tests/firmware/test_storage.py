"""Flash that stalls, fills up and loses power, under real littlefs."""

import pytest

from stancekit import InputError
from stancekit.files.node_logs.read import parse_node_log
from tests.support.nodes import (
    assert_gaps_are_true,
    during_trial,
    in_sweep,
    node,
    setting,
    stored_logs,
    trial,
    worn_nodes,
)


@pytest.mark.parametrize("stall_s", [0.045, 0.4])
def test_no_sample_is_lost_when_every_erase_stalls(stall_s):
    with worn_nodes(node(20, imu={"clock_error_pct": 4}), probe=True) as pair:
        for board in pair.boards:
            board.flash.slow_erases_s = [stall_s] * 100
        done = trial(pair)
        assert all(len(board.flash.slow_erases_s) < 90 for board in pair.boards)
    assert done.problems == [None, None]
    for log in done.logs:
        assert_gaps_are_true(log, 0, 0)


def words_lost_in_a_true_gap(stall_s):
    with worn_nodes(probe=True) as pair:
        during_trial(pair, 3, setting(pair.sacrum.flash, "slow_erases_s", [stall_s]))
        done = trial(pair)
        lost = pair.sacrum.imu.lost_words
    assert done.problems == ["gap", "gap"]
    assert done.verdicts[0]["own"]["imu_overruns"] >= 1
    lost_s = lost * 8 / 17 / 416.7  # 17 words hold 8 samples
    assert_gaps_are_true(done.logs[0], lost_s, lost_s + 0.15)
    return lost


def test_a_stall_that_overruns_the_fifo_is_a_gap_of_its_true_length():
    assert words_lost_in_a_true_gap(0.9) > 0


@pytest.mark.sweep
def test_the_gap_is_true_even_if_the_slot_counter_comes_round_or_a_pair_is_split():
    lost_words = [words_lost_in_a_true_gap(0.9 + 0.0024 * slots) for slots in range(8)]
    assert len({lost * 8 // 17 % 4 for lost in lost_words}) == 4
    assert {lost % 2 for lost in lost_words} == {0, 1}


def test_a_trial_that_will_not_fit_is_refused_and_the_old_ones_stay():
    with worn_nodes(node(), node(flash_bytes=36 * 4096)) as pair:
        kept = []
        while (done := trial(pair)).problems == [None, None]:
            kept.append(done.files[1])
        assert [(verdict["problem"], verdict["node"]) for verdict in done.verdicts] == [("storage", "tibia")] * 2
        assert kept
        assert stored_logs(pair.tibia) == kept
        assert len(stored_logs(pair.sacrum)) == len(kept)


def test_a_disk_that_fills_mid_trial_keeps_what_was_flushed():
    with worn_nodes(node(15)) as pair:
        during_trial(pair, 9, setting(pair.tibia.flash, "errno", 28))
        done = trial(pair)
    assert done.problems == ["storage"] * 2
    assert len(done.logs[0].counts) == 15 * 256
    assert len(done.logs[1].counts) >= 4 * 256


def test_a_nearly_full_and_much_used_file_system_loses_nothing():
    old = {f"trials/{number:05d}/log.skr": bytes(30_000) for number in range(1, 146)}
    setup = node(30, flash_bytes=6 << 20)
    with worn_nodes(setup, node(30), probe=True, before_boot=lambda pair: pair.sacrum.flash.store(old)) as pair:
        done = trial(pair)
    assert done.problems == [None, None]
    assert done.logs[0].header["number"] == 146
    assert_gaps_are_true(done.logs[0], 0, 0)


@pytest.mark.parametrize(("trial_s", "every"), [(10, 9), *in_sweep([(30, 1)])])
def test_a_power_cut_at_any_flash_operation_loses_at_most_five_seconds(trial_s, every):
    with worn_nodes(node(trial_s, flash_bytes=1 << 19)) as pair:
        flash = pair.sacrum.flash
        earlier = trial(pair).files[0]
        content, flash.journal = bytes(flash.content), []
        whole = trial(pair).logs[0]
        pair.sacrum.halt(pair.now_s)
        assert len(flash.journal) > 40
        for number, (time_s, operation) in enumerate(flash.journal):
            for share in () if number % every else (0.0, 0.5):
                flash.content[:] = content
                flash.apply(operation, share)
                first, *cut = stored_logs(pair.sacrum)
                assert first == earlier
                kept = samples_kept(cut, whole)
                assert kept / 256 >= min(time_s - pair.trial_start_s, trial_s) - 5
            flash.content[:] = content
            flash.apply(operation)
            content = bytes(flash.content)


def samples_kept(files, whole):
    try:
        counts = parse_node_log(files[0], "log.skr").counts
    except (IndexError, InputError):  # cut before the header was stored
        return 0
    assert (counts == whole.counts[: len(counts)]).all()
    return len(counts)
