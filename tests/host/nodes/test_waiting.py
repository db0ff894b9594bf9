"""Nodes that are left waiting, and nodes that keep the computer waiting."""

import io
import sys

import pytest

from stancekit.cli.node import filing
from stancekit.nodes import console, node, record
from stancekit.nodes.errors import Garbled
from tests.support.served import Counter, cable, port, port_options, served, switch_off, wait_for

SHORT = {"trial_s": 10, "countdown_s": 4}


@pytest.fixture(scope="module")
def nodes():
    with served(settings={"sacrum": SHORT}) as nodes:
        yield nodes


@pytest.fixture(autouse=True)
def frequent_nudges(monkeypatch):
    monkeypatch.setattr(node, "_WAKE_EVERY_S", 0.01)


def wait_for_two_nudges(nodes, role):
    with cable(nodes, role, to_node=(sent := Counter())):
        wait_for(lambda: sent.data.count(b"#") >= 2, timeout_s=10)


def test_nudges_keep_a_node_awake():
    with served(settings={"sacrum": {"sleep_after_s": 30}}, alone=True) as nodes, node.Node(port(nodes)) as sacrum:
        with node.kept_awake([sacrum]):
            for _ in range(2):
                nodes.do(lambda: nodes.pair.run(16))
                wait_for_two_nudges(nodes, "sacrum")
        assert nodes.boards["sacrum"].state == "running"


def test_a_node_is_nudged_through_the_others_long_download(nodes, stancekit_cli, tmp_path, monkeypatch):
    def slow_download(source, archive, progress):
        wait_for_two_nudges(nodes, "tibia" if source.port == port(nodes) else "sacrum")
        return []

    monkeypatch.setattr(filing, "download", slow_download)
    status, _, errors = stancekit_cli("node", "download", *port_options(nodes), "--out", tmp_path)
    assert (status, errors.count("0 logs copied")) == (0, 2), errors


def test_nodes_are_nudged_until_the_operator_answers(nodes, stancekit_cli, tmp_path, monkeypatch):
    class AbsentOperator:
        def readline(self):
            for role in node.ROLES:
                wait_for_two_nudges(nodes, role)
            return ""

    monkeypatch.setattr(sys, "stdin", AbsentOperator())
    status, _, errors = stancekit_cli("node", "record", *port_options(nodes), "--out", tmp_path)
    assert (status, "add --yes" in errors) == (2, True)


def test_a_trial_that_the_tibia_node_held_up_is_offered_again(nodes, stancekit_cli, tmp_path, monkeypatch):
    class Operator(io.StringIO):
        def readline(self):
            if (answer := super().readline()) == "y\n":
                monkeypatch.setattr(record, "wait_for_link", wait_for_link)
                nodes.obey("reset tibia")
            return answer

    wait_for_link = record.wait_for_link
    switch_off(nodes, "tibia")
    nodes.do(lambda: nodes.pair.run(3))
    monkeypatch.setattr(record, "wait_for_link", lambda sacrum: None)
    monkeypatch.setattr(sys, "stdin", Operator("\ny\n\n"))
    status, output, errors = stancekit_cli("node", "record", *port_options(nodes, "sacrum"), "--out", tmp_path)
    assert (status, errors.count("Try again?"), "strategy" in output) == (0, 1, True), errors


def test_a_node_that_goes_quiet_over_its_result_is_still_waited_for(dead_port, monkeypatch):
    states = ["recording", None, None, None, "working", "idle"]

    def answer(line, request):
        if (heard := states.pop(0)) is None:
            raise Garbled
        return {"state": heard}

    monkeypatch.setattr(console, "ask", answer)
    with node.Node(str(dead_port.path)) as sacrum:
        sacrum.wait_until_free()
    assert not states


def test_pairing_waits_for_a_trial_and_says_how_to_swap_the_roles(nodes, stancekit_cli, press_button):
    press_button(nodes)
    status, output, errors = stancekit_cli("node", "pair", *port_options(nodes))
    assert (status, "Waiting for it to end" in errors) == (0, True), errors
    assert f"--sacrum {port(nodes, 'tibia')} --tibia {port(nodes)}" in output
