"""Nodes that are left waiting, and nodes that keep the computer waiting."""

import io
import sys
import time

import pytest

from stancekit.cli.node import filing
from stancekit.nodes import console, node, record
from stancekit.nodes.errors import Garbled
from tests.support.served import as_json, port, port_options, served, state, wait_for

SETTINGS = {"sacrum": {"trial_s": 10, "countdown_s": 4}, "tibia": {"sleep_after_s": 30}}


@pytest.fixture
def nodes(monkeypatch):
    monkeypatch.setattr(node, "_WAKE_EVERY_S", 0.01)
    with served(settings=SETTINGS) as nodes:
        yield nodes


def let_40_s_pass(nodes):
    for _ in range(10):
        nodes.do(lambda: nodes.pair.run(4))
        time.sleep(0.1)


def test_a_node_stays_awake_through_the_others_long_download(nodes, stancekit_cli, tmp_path, monkeypatch):
    download = filing.download

    def slow_download(source, *others):
        if source.port == port(nodes):
            let_40_s_pass(nodes)
        return download(source, *others)

    monkeypatch.setattr(filing, "download", slow_download)
    status, _, errors = stancekit_cli("node", "download", *port_options(nodes), "--out", tmp_path)
    assert status == 0, errors


def test_nodes_stay_awake_until_enter_is_pressed(nodes, stancekit_cli, tmp_path, monkeypatch):
    class SlowOperator(io.StringIO):
        def readline(self):
            let_40_s_pass(nodes)
            return super().readline()

    monkeypatch.setattr(sys, "stdin", SlowOperator("\n"))
    trials = as_json(stancekit_cli("node", "record", *port_options(nodes), "--out", tmp_path, "--json"))["trials"]
    assert [each["problem"] for each in trials] == [None]


def test_a_trial_that_a_sleeping_tibia_node_held_up_is_offered_again(nodes, stancekit_cli, tmp_path, monkeypatch):
    class Operator(io.StringIO):
        def readline(self):
            if (answer := super().readline()) == "y\n":
                nodes.obey("press tibia")
                wait_for(lambda: nodes.do(lambda: nodes.pair.run(5)) or state(nodes, "tibia") == "idle")
            return answer

    let_40_s_pass(nodes)
    monkeypatch.setattr(record, "wait_for_link", lambda sacrum: None)
    monkeypatch.setattr(sys, "stdin", Operator("\ny\n\n"))
    status, output, errors = stancekit_cli("node", "record", *port_options(nodes, "sacrum"), "--out", tmp_path)
    assert (status, errors.count("Try again?"), "strategy" in output) == (0, 1, True), errors


def test_a_node_that_goes_quiet_over_its_result_is_still_waited_for(nodes, monkeypatch):
    states = ["recording", None, None, None, "working", "idle"]

    def answer(line, request):
        if (heard := states.pop(0)) is None:
            raise Garbled
        return {"state": heard}

    monkeypatch.setattr(console, "ask", answer)
    with node.Node(port(nodes)) as sacrum:
        sacrum.wait_until_free()
    assert not states


def test_pairing_waits_for_a_trial_and_says_how_to_swap_the_roles(nodes, stancekit_cli):
    nodes.speed = 1
    nodes.obey("press sacrum")
    wait_for(lambda: state(nodes) == "countdown")
    nodes.speed = 8
    status, output, errors = stancekit_cli("node", "pair", *port_options(nodes))
    assert (status, "Waiting for it to end" in errors) == (0, True), errors
    assert f"--sacrum {port(nodes, 'tibia')} --tibia {port(nodes)}" in output
