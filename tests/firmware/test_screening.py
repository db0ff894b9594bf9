"""What a user of two working nodes sees."""

import json

import numpy as np
import pytest

from stancekit.sim.nodes.imu import at_rest
from stancekit_core import problems
from stancekit_node import boards, indicator
from tests.support.nodes import (
    during_trial,
    flashes_s,
    node,
    outcome,
    setting,
    stance_motions,
    stored_logs,
    trial,
    worn_nodes,
)
from tests.support.trials import pulse

CTRL_C = b"\x03"


def long_flashes(lengths_s):
    return sum(0.5 < length_s < 0.7 for length_s in lengths_s)


def short_flashes(lengths_s):
    return sum(0.2 < length_s < 0.3 for length_s in lengths_s)


@pytest.mark.parametrize(("hip_share", "label", "count"), [(0.0, "ankle", 1), (0.06, "mixed", 2), (1.0, "hip", 3)])
def test_one_press_ends_in_the_strategy_on_both_leds(hip_share, label, count):
    with worn_nodes(motions=stance_motions(hip_share=hip_share)) as pair:
        assert pair.run_trial(40)
        since_s = pair.now_s
        pair.run(0.12 * (8 * count + 15))
        for board in pair.boards:
            changes = [change for change in board.led if change[0] > since_s - 0.5]
            assert long_flashes(np.diff([time_s for time_s, _ in changes])[[lit for _, lit in changes[:-1]]]) == count
            assert board.events("verdict")[0]["label"] == label
            assert board.pixel


def test_the_live_value_runs_during_the_trial_and_ends_near_the_final_one():
    with worn_nodes(node(30), motions=stance_motions(30, hip_share=1.0), packet_loss=0.3) as pair:
        done = trial(pair)
        colours = {colour for time_s, colour in pair.sacrum.pixel if 5 < time_s - pair.trial_start_s < 29}
    live = done.verdicts[0]["live"]
    assert live["windows"] > 270
    assert (live["in_phase"] - live["counter_phase"]) / live["windows"] == pytest.approx(done.strategy_index, abs=0.1)
    assert bytes(indicator.recording("hip")[1]) in colours


def test_every_pattern_has_its_own_rhythm():
    names = [value for name, value in vars(problems).items() if name.isupper() and isinstance(value, str)]
    by_flashes = {problems.flashes(name): name for name in names}
    assert set(by_flashes) == set(range(1, 9))
    strategies = ("ankle", "mixed", "hip")
    patterns = [indicator.OFF, indicator.READY, indicator.SEARCHING, indicator.PAIRING, indicator.WORKING]
    patterns += [*map(indicator.countdown, (1, 2, 3, 4)), *map(indicator.recording, (None, *strategies))]
    patterns += [*map(indicator.result, strategies), *map(indicator.invalid, by_flashes.values())]
    for index, (rhythm, _) in enumerate(patterns):
        assert not any((rhythm * 200)[:200] in other * 400 for other, _ in patterns[:index])


def disturbed(motion, column, size, width_s):
    return lambda time_s: motion(time_s) + np.outer(size * pulse(time_s, 5, width_s), np.eye(6)[column])


@pytest.mark.parametrize(
    ("site", "column", "size", "width_s", "problem"),
    [
        (1, 2, 3.0, 0.03, "movement"),  # a heel strike
        (1, 4, 1.0, 0.15, "movement"),  # a swing of the shank
        (0, 2, -4.0, 0.2, "movement"),  # a drop
        (1, 2, 0.7, 0.05, None),
        (1, 4, 0.5, 0.15, None),
    ],
)
def test_a_step_gives_no_number(site, column, size, width_s, problem):
    motions = list(stance_motions())
    motions[site] = disturbed(motions[site], column, size, width_s)
    with worn_nodes(motions=motions) as pair:
        done = trial(pair)
    assert done.problems == [problem, problem]
    assert done.is_whole
    assert all(("in_phase" in verdict) == (problem is None) for verdict in done.verdicts)


def test_bending_over_gives_no_number():
    def bending(time_s):
        angle = np.radians(45) * np.clip((time_s - 5) / 4, 0, 1)
        return 9.81 * np.column_stack([-np.sin(angle), 0 * angle, np.cos(angle), *np.zeros((3, len(angle)))])

    with worn_nodes(motions=(bending, stance_motions()[1])) as pair:
        assert trial(pair).problems == ["movement"] * 2


def test_a_node_left_on_the_table_is_named_and_counted_out_on_the_other():
    with worn_nodes(motions=(stance_motions()[0], at_rest)) as pair:
        done = trial(pair)
        assert [(verdict["problem"], verdict["node"]) for verdict in done.verdicts] == [("not_worn", "tibia")] * 2
        assert short_flashes(flashes_s(pair, pair.sacrum, 4.2)) == 2


@pytest.mark.parametrize("fault", ["nudged on the table", "dead forward axis"])
def test_a_node_that_shows_no_sway_for_ten_seconds_gives_no_number(fault):
    sacrum, tibia = stance_motions(20)

    def faulty(time_s):
        if fault == "dead forward axis":
            return tibia(time_s) * [0, 1, 1, 1, 1, 1]
        return at_rest(time_s) + np.outer(np.exp(-(((time_s - 4) / 0.5) ** 2)), [0.2, 0, 0, 0, 0, 0])

    with worn_nodes(node(20), motions=(sacrum, faulty)) as pair:
        done = trial(pair)
    assert done.problems == ["not_worn"] * 2
    assert done.verdicts[1]["own"]["slow_sway_um_s2"] > 5000


def test_a_forward_axis_that_points_up_gives_no_number():
    with worn_nodes(node(), node(settings={"forward": "+z"})) as pair:
        assert trial(pair).problems == ["forward_axis"] * 2


def test_the_four_conditions_come_in_order_from_either_button_and_an_invalid_one_is_repeated():
    with worn_nodes(node(settings={"protocol": "four_conditions"})) as pair:
        conditions, earlier = [], []
        for number in range(6):
            if number == 1:
                during_trial(pair, 1, lambda: pair.tibia.press(pair.now_s, 3.5))
            done = trial(pair, pair.boards[number % 2])
            assert done.problems == ["cancelled" if number == 1 else None] * 2
            [condition] = {log.header["condition"] for log in done.logs}
            conditions.append(condition)
            earlier.append(done.files[1])
            pair.run(1)
        assert stored_logs(pair.tibia) == earlier
    firm, foam = ["eyes_open_firm", "eyes_closed_firm"], ["eyes_open_foam", "eyes_closed_foam"]
    assert conditions == [*firm, firm[1], *foam, firm[0]]


def test_a_trial_cancelled_in_its_countdown_leaves_no_log():
    with worn_nodes() as pair:
        pair.after(0.6, lambda: pair.sacrum.press(pair.now_s, 3.5))
        done = trial(pair)
    assert (done.problems, done.files) == (["cancelled"] * 2, [None] * 2)


@pytest.mark.parametrize(
    ("board", "gauge"), [("feather_esp32s3", "max17048"), ("feather_esp32s3", "lc709203f"), ("feathers3", None)]
)
def test_each_board_records_and_knows_its_battery(board, gauge):
    with worn_nodes(node(board=board, gauge=gauge)) as pair:
        done = trial(pair)
        assert done.problems == [None, None]
        assert done.logs[0].header["battery_mv"] == pytest.approx(3900, abs=5)
        pair.tibia.bus.battery_mv = 3400
        pair.run(11)
        assert trial(pair).problems == ["battery"] * 2
        pair.tibia.bus.battery_mv = 3200
        pair.run(30)
        assert [each.state for each in pair.boards] == ["running", "asleep"]


def test_idle_nodes_sleep_and_the_press_that_wakes_them_starts_nothing():
    with worn_nodes(node(settings={"sleep_after_s": 30})) as pair:
        pair.run(100)
        assert [(board.state, board.pixel[-1][1], board.watchdog_resets) for board in pair.boards] == [
            ("asleep", bytes(3), 0)
        ] * 2
        for board in pair.boards:
            board.press(pair.now_s, 1.5)
        pair.run(20)
        assert outcome(pair).verdicts == [None, None]
        assert trial(pair).problems == [None, None]


def test_bad_values_in_the_settings_fall_back_and_are_reported():
    with worn_nodes(node(), node(settings={"channel": 99, "trial_s": "long", "colour": "red"})) as pair:
        complaints = pair.tibia.events("boot")[0]["settings_complaints"]
        assert complaints == ["trial_s is not valid; using 60", "channel is not valid; using 1", "unknown keys: colour"]
        pair.run(4.5)  # to the end of the pattern's first round
        assert short_flashes(flashes_s(pair, pair.tibia, 7.3)) == 7
        assert trial(pair).logs[1].header["settings_complaints"] == complaints


@pytest.mark.parametrize(
    "content", [b"", b'{"role": "tib', b"\xff\xfe\x00", b"[" * 2000, b" " * 5000, b'{"role": "tibia", "version": 2}']
)
def test_unreadable_settings_never_become_a_guess_at_the_forward_axis(content):
    with worn_nodes(before_boot=lambda pair: pair.tibia.flash.store({"settings.json": content})) as pair:
        assert pair.tibia.events("boot")[0]["settings_complaints"][0].startswith("settings.json is")
        pair.tibia.press(pair.now_s)
        pair.run(1)
        assert pair.tibia.events("verdict")[0]["problem"] == "settings"


def test_a_missing_forward_axis_is_refused_on_both_nodes():
    content = b"\xef\xbb\xbf" + json.dumps({"role": "tibia", "forward": "front"}).encode()
    with worn_nodes(before_boot=lambda pair: pair.tibia.flash.store({"settings.json": content})) as pair:
        done = trial(pair)
    assert (done.problems, done.files) == (["settings"] * 2, [None] * 2)


def test_connecting_a_computer_ends_no_trial_and_the_node_returns_to_work():
    with worn_nodes() as pair:
        during_trial(pair, 3, lambda: pair.sacrum.receive_input(CTRL_C, pair.now_s))
        done = trial(pair)
        assert done.problems == [None, None]
        pair.sacrum.receive_input(CTRL_C, pair.now_s)
        pair.run(1)
        pair.tibia.halt(pair.now_s)
        pair.run(1800)
        assert (pair.sacrum.state, pair.sacrum.watchdog_resets) == ("repl", 0)
        pair.run(1805)
        assert (pair.sacrum.state, len(pair.sacrum.events("boot"))) == ("running", 2)
        assert stored_logs(pair.sacrum) == done.files[:1]


def test_the_watchdog_restarts_a_node_that_hangs():
    with worn_nodes() as pair:
        during_trial(pair, 3, setting(pair.tibia.flash, "slow_erases_s", [60]))
        pair.run_trial(25)
        assert (pair.tibia.watchdog_resets, pair.sacrum.events("verdict")[0]["problem"]) == (1, "link_lost")
        assert trial(pair).problems == [None, None]


def test_the_board_is_known_from_its_micropython_build_unless_named():
    builds = ("Generic ESP32S3 module with ESP32S3", "FeatherS3 with ESP32-S3")
    assert [boards.choose(None, build).name for build in builds] == ["feather_esp32s3", "feathers3"]
    assert boards.choose("feathers3", builds[0]).name == "feathers3"
