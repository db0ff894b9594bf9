"""Pairing, the shared clock, and the radio at its worst."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest

from stancekit.sim.nodes.pair import ADDRESSES
from stancekit.sim.nodes.radio import BROADCAST, Packet
from stancekit_core.x25519 import BASE_POINT, x25519
from tests.support.nodes import (
    during_trial,
    flashes_s,
    node,
    outcome,
    pair_by_buttons,
    setting,
    sync_error_p99_s,
    timing_error_s,
    trial,
    worn_nodes,
    worst_clocks,
)


def test_new_nodes_pair_by_their_buttons_with_a_secret_that_is_never_sent():
    secrets = set()
    for seed in (1, 2):
        with worn_nodes(paired=False, packet_loss=0.3, seed=seed) as pair:
            assert trial_is_refused(pair) == "not_paired"
            overheard = []
            pair.air.listeners.append(overheard.append)
            [secret] = set(pair_by_buttons(pair))
            pair.run(3)
            assert trial(pair).problems == [None, None]
        assert not any(bytes.fromhex(secret)[:8] in packet.data for packet in overheard)
        assert all(len(packet.keys) == 32 for packet in overheard if packet.receiver != BROADCAST)
        secrets.add(secret)
    assert len(secrets) == 2


def trial_is_refused(pair):
    pair.sacrum.press(pair.now_s)
    pair.run(1)
    return pair.sacrum.events("verdict")[-1]["problem"]


def test_pairing_fails_when_a_third_node_joins_in_and_the_old_pairing_stays():
    with worn_nodes() as pair:
        before = json.loads(pair.sacrum.flash.fetch()["pairing.json"])["secret"]
        offer = b"SKP1\x00" + x25519(bytes(range(32)), BASE_POINT)
        pair.after(5, lambda: pair.air.send(Packet(pair.now_s, b"\x02third", BROADCAST, offer)))
        assert pair_by_buttons(pair) == [before, before]
        assert pair.sacrum.events("pairing") == [{"problem": "not_paired"}]


@pytest.mark.parametrize("rival_side", [b"\x00", b"\x01"])
def test_a_third_node_that_joins_late_leaves_both_with_the_old_pairing(rival_side):
    with worn_nodes() as pair:
        before = [board.flash.fetch()["pairing.json"] for board in pair.boards]
        offer = b"SKP1" + rival_side + x25519(bytes(range(32)), BASE_POINT)
        for board in pair.boards:
            board.press(pair.now_s, 3.5)
        pair.after(5, lambda: pair.air.send(Packet(pair.now_s, b"\x02third", BROADCAST, offer)))
        pair.run(10)
        assert [board.events("pairing") for board in pair.boards] == [[{"problem": "not_paired"}]] * 2
        assert [board.flash.fetch()["pairing.json"] for board in pair.boards] == before


@pytest.mark.parametrize("seed", [0, 1])
def test_the_nodes_agree_within_a_millisecond_on_the_worst_clocks(seed):
    assert sync_error_p99_s(seed, 20) < 0.001


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(2, 22))
def test_the_nodes_agree_within_a_millisecond_for_a_minute(seed):
    assert sync_error_p99_s(seed, 60) < 0.001


@pytest.mark.sweep
def test_the_nodes_still_agree_after_a_long_wait():
    with worn_nodes(*worst_clocks(10), probe=True, packet_loss=0.3) as pair:
        pair.run(550)
        assert np.abs(trial(pair).sync_error_s).max() < 0.001


def test_the_error_that_remains_is_half_the_difference_between_the_two_delays():
    with worn_nodes(
        probe=True, before_boot=lambda pair: setattr(pair.air, "latency_s", ((0.002, 0.0005), (0.006, 0.0005)))
    ) as pair:
        done = trial(pair)
    assert np.abs(done.sync_error_s).mean() == pytest.approx(0.002, abs=0.0002)


def test_the_logged_evidence_tells_when_the_tibias_samples_were_taken():
    with worn_nodes(node(crystal_ppm=40), node(crystal_ppm=-40, imu={"clock_error_pct": 2}), probe=True) as pair:
        log = trial(pair).logs[1]
        samples, local_us = log.sample_times_us.T
        true_s = np.array([pair.tibia.true_s(log.header["origin_us"] + each) for each in local_us]) - pair.trial_start_s
    inside = (samples > 8) & (samples < log.header["samples"])
    samples, true_s = samples[inside], true_s[inside]
    assert len(samples) >= 9
    assert true_s == pytest.approx(samples / 256 + timing_error_s(log)[samples], abs=0.0003)
    sent, peer_received, peer_sent, received = log.exchanges_us.T
    assert len(sent) > 150
    assert np.median((received - sent) - (peer_sent - peer_received)) == pytest.approx(5200 + 800, abs=500)


@pytest.mark.parametrize("shape", ["growing", "bursty"])
def test_one_sided_delay_is_rejected_not_believed(shape):
    def delay_s(packet):
        trial_s = packet.sent_s - pair.trial_start_s
        if packet.sender != ADDRESSES["tibia"] or trial_s < 0:
            return 0
        return 0.1 * trial_s / 20 if shape == "growing" else 0.07 * (trial_s % 3 > 2)

    with worn_nodes(node(20), probe=True) as pair:
        undisturbed = trial(pair)
        pair.air.extra_delay_s = delay_s
        done = trial(pair)
    assert np.abs(done.sync_error_s).max() < 0.001
    assert done.strategy_index == pytest.approx(undisturbed.strategy_index, abs=0.03)
    assert done.verdicts[0]["live"]["skipped"] == 0
    assert ("sync_stale" in {each.code for each in done.logs[1].recording().findings}) == (shape == "growing")


@pytest.mark.parametrize("wrap_s", [2**30 / 1e6, 2**30 / 1e3, 2**32 / 1e3])
def test_nodes_that_booted_long_apart_cross_a_tick_wrap_in_step(wrap_s):
    with worn_nodes(node(uptime_s=wrap_s - 12), node(uptime_s=3 * wrap_s - 15), probe=True) as pair:
        done = trial(pair)
    assert (done.problems, done.is_whole) == ([None, None], True)
    assert np.abs(done.sync_error_s).max() < 0.001


@pytest.mark.parametrize("rebooted", [0, 1])
def test_a_reboot_spoils_its_trial_but_not_the_next(rebooted):
    with worn_nodes(node(uptime_s=5000), probe=True) as pair:
        during_trial(pair, 6, lambda: pair.boards[rebooted].boot(pair.now_s))
        pair.run_trial(18)
        spoilt = outcome(pair)
        done = trial(pair)
    survivor = spoilt.logs[1 - rebooted]
    assert (survivor.result["problem"], len(survivor.counts)) == ("link_lost", 2560)
    assert np.nanmax(np.abs(timing_error_s(survivor))) < 0.001
    assert spoilt.logs[rebooted].result is None
    assert done.problems == [None, None]
    assert np.abs(done.sync_error_s).max() < 0.001


def test_half_the_packets_lost_changes_nothing():
    with worn_nodes(packet_loss=0.5) as pair:
        done = trial(pair)
    assert (done.problems, done.is_whole) == ([None, None], True)


def test_a_blackout_gives_no_number_and_leaves_both_logs_whole():
    with worn_nodes(node(20), packet_loss=0.5) as pair:
        during_trial(pair, 5, setting(pair.air, "loss", 1.0))
        during_trial(pair, 10, setting(pair.air, "loss", 0.5))
        done = trial(pair)
    assert (done.problems, done.is_whole) == (["link_lost"] * 2, True)
    assert 50 <= done.verdicts[0]["live"]["skipped"] <= 75


@pytest.mark.parametrize("lost_at_s", [-2.5, 5.0, 10.1])
def test_a_link_that_is_lost_for_good_ends_in_a_verdict_on_both(lost_at_s):
    with worn_nodes() as pair:
        during_trial(pair, lost_at_s, setting(pair.air, "loss", 1.0))
        assert trial(pair).problems == ["link_lost"] * 2


def test_a_press_with_the_other_node_off_is_refused():
    with worn_nodes() as pair:
        pair.tibia.halt(pair.now_s)
        pair.run(3)
        assert trial_is_refused(pair) == "link_lost"


@pytest.mark.parametrize("fault", ["is_deaf", "is_buffer_damaged"])
def test_a_deaf_receiver_is_noticed_and_restarted(fault):
    with worn_nodes() as pair:
        activations = pair.tibia.radio.activations
        setattr(pair.tibia.radio, fault, True)
        pair.run(3)
        assert pair.tibia.radio.activations == activations + 1
        assert trial(pair).problems == [None, None]


def test_a_node_that_stays_deaf_shows_it():
    with worn_nodes() as pair:
        assert max(flashes_s(pair, pair.tibia, 4)) < 0.2
        pair.air.listeners.append(lambda packet: setattr(pair.tibia.radio, "is_deaf", True))
        assert max(flashes_s(pair, pair.tibia, 6)) > 0.9


def test_strangers_and_replays_change_nothing():
    noise = random.Random(0)
    with worn_nodes() as pair:
        recorded = []
        pair.air.listeners.append(recorded.append)
        first = trial(pair)
        pair.air.listeners.remove(recorded.append)
        pair.tibia.boot(pair.now_s)
        pair.run(4)

        def inject(packet):
            for data in (packet.data, noise.randbytes(noise.randrange(1, 250))):
                # Plain packets get through the radio whatever its keys, under any sender's address.
                radio = pair.boards[packet.sender == ADDRESSES["sacrum"]].radio
                radio.expect(replace(packet, data=data, keys=b""), pair.now_s)

        for packet in recorded:
            for delay_s in (0, 20):
                pair.after(delay_s + packet.sent_s - recorded[0].sent_s, lambda packet=packet: inject(packet))
        pair.run(20)
        assert [len(board.events("verdict")) for board in pair.boards] == [1, 1]
        second = trial(pair)
    assert second.problems == [None, None]
    assert second.strategy_index == pytest.approx(first.strategy_index, abs=0.03)
    assert second.logs[0].header["trial"] == second.logs[1].header["trial"] != first.logs[0].header["trial"]
