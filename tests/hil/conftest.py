"""One suite for simulated nodes and for boards. hardware/testing.md says how to run it on boards."""

import os
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from stancekit.nodes.install import install
from stancekit.nodes.node import ROLES, Node
from stancekit.nodes.pairing import pair
from tests.support.served import port, served

PORTS_VARIABLE = "STANCEKIT_HIL_PORTS"
FORWARD = {"sacrum": "-z", "tibia": "+z"}  # in the printed case


@dataclass(frozen=True)
class Rig:
    ports: dict
    is_simulated: bool

    @property
    def options(self):
        return [word for each in self.ports.values() for word in ("--port", each)]


@pytest.fixture(scope="session")
def boards():
    """As they come: simulated ones have only MicroPython."""
    if named := os.environ.get(PORTS_VARIABLE):
        assert "PYTEST_XDIST_WORKER" not in os.environ, "boards cannot be shared between workers: use make hil"
        yield Rig(dict(zip(ROLES, named.split(","), strict=True)), False)
        return
    with served(blank=True) as nodes:
        yield Rig({role: port(nodes, role) for role in ROLES}, True)


@pytest.fixture(scope="session")
def rig(boards):
    """Installed and paired. Boards keep their trials, calibration and forward axes."""
    with ExitStack() as stack:
        nodes = {role: stack.enter_context(Node(each)) for role, each in boards.ports.items()}
        forward = {}
        for role, node in nodes.items():
            install(node)
            status = node.ask()
            assert status["role"] in (None, role), f"{PORTS_VARIABLE} takes the sacrum node's port first"
            forward[role] = "+x" if boards.is_simulated else status["forward"] or FORWARD[role]
        pair(nodes, forward, {})
    return boards


@pytest.fixture
def figure(record_property, boards):
    def note(name, value):
        record_property("figure", (boards.is_simulated, name, f"{value:.4g}" if isinstance(value, float) else value))

    return note


def pytest_terminal_summary(terminalreporter):
    reports = [report for outcome in ("passed", "failed") for report in terminalreporter.getreports(outcome)]
    figures = [value for report in reports for key, value in report.user_properties if key == "figure"]
    if figures:
        terminalreporter.section("Simulated nodes: not hardware" if figures[0][0] else "Figures to send back")
        for _, name, value in figures:
            terminalreporter.line(f"{name:58}{value}")
