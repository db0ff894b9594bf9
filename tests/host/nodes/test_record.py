"""Trials that are run from the computer, and computers that connect to trials."""

import io
import json
import subprocess
import sys
from datetime import UTC, datetime

import pytest

import stancekit
from stancekit.files.manifests import read_manifest
from stancekit.files.node_logs.read import parse_node_log, read_node_log
from stancekit.nodes.node import Node
from stancekit.nodes.record import MAX_CONDITION_BYTES, MAX_SUBJECT_BYTES, Plan, record
from tests.support.served import (
    ROLES,
    SPEED,
    Counter,
    Damage,
    as_json,
    cable,
    logs_on_flash,
    port,
    port_options,
    served,
    state,
    wait_for,
)
from tests.support.usb_figures import downloaded_coherence

SHORT = {"sacrum": {"trial_s": 10, "countdown_s": 4}}
AWKWARD = "=Ö'Neil\"); import os #, ../\\😀"


@pytest.fixture(scope="module")
def nodes():
    with served(settings=SHORT) as nodes:
        yield nodes


def last_logs(nodes):
    for role in ROLES:
        wait_for(lambda role=role: state(nodes, role) == "idle")
    return [parse_node_log(list(logs_on_flash(nodes, role).values())[-1], role) for role in ROLES]


@pytest.mark.sweep
def test_a_protocol_with_only_the_sacrum_plugged_in_becomes_a_study(stancekit_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n" * 4))
    with served(settings=SHORT, speed=50) as nodes:
        with cable(nodes, to_node=(sent := Counter())):
            status, output, errors = stancekit_cli(
                *("node", "record", "--protocol", "four_conditions", "--subject", AWKWARD, "--height", "1.7"),
                *("--manifest", "study.csv", *port_options(nodes, "sacrum")),
            )
        assert (status, errors.count("Press Enter"), output.count("Plug in the tibia")) == (0, 4, 4), errors
        assert b"Neil" not in sent.data
        assert stancekit_cli("node", "download", "--manifest", "study.csv", *port_options(nodes, "tibia"))[0] == 0
    manifest = read_manifest(tmp_path / "study.csv")
    assert [manifest.conditions.codes[each.condition] for each in manifest.trials] == [
        "HS-EO",
        "HS-EC",
        "FS-EO",
        "FS-EC",
    ]
    for trial in manifest.trials:
        assert (trial.subject, trial.numbers["height_m"]) == (AWKWARD, 1.7)
        for path in trial.files.values():
            header = read_node_log(path).header
            assert (header["subject"], header["condition"]) == (AWKWARD, trial.condition)
            assert abs((datetime.fromisoformat(header["started"]) - datetime.now(UTC)).total_seconds()) < 600
    assert stancekit.analyze(*manifest.trials[0].files.values()).strategy.label == "ankle"


def test_the_live_display_follows_a_trial_with_the_longest_names_on_a_bad_cable(nodes, impatient):
    plan, seen = Plan('"' * (MAX_SUBJECT_BYTES // 2), "é" * (MAX_CONDITION_BYTES // 2), 12), []
    before, nodes.speed = len(logs_on_flash(nodes)), 8
    with cable(nodes, to_host=Damage("change", 1500), to_node=Damage("drop", 1000)), Node(port(nodes)) as node:
        verdict = record(node, plan, seen.append)
    nodes.speed = SPEED
    assert (verdict["label"], len(logs_on_flash(nodes))) == ("ankle", before + 1)
    assert [each.elapsed_s for each in seen] == sorted(each.elapsed_s for each in seen)
    assert any(each.strategy == "ankle" and each.strategy_index > 0.4 and each.duration_s == 12 for each in seen)
    for log in last_logs(nodes):
        assert (log.header["subject"], log.header["condition"], len(log.counts)) == (plan.subject, plan.condition, 3072)


def test_a_repeated_request_starts_no_second_trial(nodes):
    request, before = {"ask": "record", "trial": "0123456789abcdef"}, len(logs_on_flash(nodes))
    with Node(port(nodes)) as node:
        wait_for(lambda: node.ask().get("link"))
        for _ in range(2):
            node.ask(request)
            node.wait_until_free()
    assert len(logs_on_flash(nodes)) == before + 1


def test_connecting_does_not_end_a_trial_from_the_button(nodes, stancekit_cli, tmp_path, press_button):
    press_button(nodes)
    command = [sys.executable, "-m", "mpremote", "connect", port(nodes, "tibia"), "ls"]
    with cable(nodes, "tibia", to_node=(sent := Counter())), subprocess.Popen(command) as mpremote:
        wait_for(lambda: b"\x03" in sent.data)
        mpremote.kill()
    assert as_json(stancekit_cli("node", "status", *port_options(nodes), "--json"))["nodes"][0]["state"] != "idle"
    status, _, errors = stancekit_cli("node", "download", *port_options(nodes, "sacrum"), "--out", tmp_path)
    assert (status, "Waiting for it to end" in errors) == (0, True)
    for log in last_logs(nodes):
        assert (log.result["problem"], len(log.counts), log.header["subject"]) == (None, 2560, None)
        assert log.header["trial"][:8] in str(list(tmp_path.iterdir()))


def test_an_unplug_does_not_end_a_trial_and_ctrl_c_does(nodes):
    def unplug(live):
        nodes.obey("unplug sacrum")

    def interrupt(live):
        if live.elapsed_s:
            raise KeyboardInterrupt

    with cable(nodes), Node(port(nodes)) as node, pytest.raises(stancekit.InputError, match=r"unplugged.*is kept"):
        record(node, Plan("a"), unplug)
    assert [(log.header["subject"], log.result["problem"]) for log in last_logs(nodes)] == [("a", None)] * 2
    with Node(port(nodes)) as node, pytest.raises(KeyboardInterrupt):
        record(node, Plan("b", duration_s=120), interrupt)
    assert [(log.header["subject"], log.result["problem"]) for log in last_logs(nodes)] == [("b", "cancelled")] * 2


@pytest.mark.sweep
def test_an_invalid_trial_is_offered_again_and_left_out_of_the_manifest(stancekit_cli, tmp_path, monkeypatch):
    class Operator:
        answers = iter(["\n", "y\n", "\n"])

        def readline(self):
            answer = next(self.answers)
            if answer == "y\n":
                nodes.boards["tibia"].imu.motion = worn
            return answer

    monkeypatch.setattr(sys, "stdin", Operator())
    options = ("--subject", "s", "--condition", "eo", "--out", tmp_path, "--manifest", tmp_path / "m.xlsx", "--json")
    with served(settings=SHORT) as nodes:
        imu = nodes.boards["tibia"].imu
        worn, imu.motion = imu.motion, lambda time_s: worn(0 * time_s)
        status, output, errors = stancekit_cli("node", "record", *options, *port_options(nodes))
        assert [each["problem"] for each in json.loads(output)["trials"]] == ["not_worn", None]
        assert (status, "1 row added. Left out: 1 invalid trial" in errors) == (0, True)
        nodes.boards["sacrum"].bus.battery_mv = 3400
        nodes.do(lambda: nodes.pair.run(11))
        status, _, errors = stancekit_cli("node", "record", "--yes", *options, *port_options(nodes))
        assert (status, "did not start" in errors, "low battery" in errors) == (2, True, True)
    assert len(read_manifest(tmp_path / "m.xlsx").trials) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--subject", "a\x03b"], "control characters"),
        (["--subject", "é" * 33], "too long"),
        (["--duration", "5"], "10 to 120"),
        (["--duration", "nan"], "10 to 120"),
        (["--protocol", "sot"], "four_conditions"),
        (["--manifest", "m.csv"], "--subject"),
        (["--height", "175"], "metres"),
        (["--repeats", "0"], "1 to 20"),
        (["--subject", "s", "--condition", "c", "--manifest", "m.xlsx", "--group", "a\x01"], "control characters"),
        (["--subject", "s", "--condition", "c", "--manifest", f"{__file__}/m.csv"], "cannot be written"),
    ],
)
def test_bad_options_are_refused_before_a_port_is_opened(stancekit_cli, tmp_path, options, message):
    status, _, errors = stancekit_cli("node", "record", *options, "--port", tmp_path / "none", "--out", tmp_path)
    assert (status, message in errors) == (2, True)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(3))
def test_coherence_from_downloaded_logs_is_that_of_perfectly_timed_signals(tmp_path, seed):
    ours, perfect = downloaded_coherence(tmp_path, seed)
    assert min(perfect["snr_low_db"], perfect["snr_high_db"]) > 10
    for band in ("msc_low", "msc_high"):
        assert ours[band] == pytest.approx(perfect[band], abs=0.02)
