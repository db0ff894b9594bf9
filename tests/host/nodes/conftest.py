import pytest

from stancekit.nodes import transport
from stancekit.nodes.node import Node
from stancekit.sim.nodes.port import SerialPort
from stancekit_core.log import HEADER
from tests.support.node_logs import trial_logs, with_fields
from tests.support.served import SPEED, port, state, wait_for


@pytest.fixture
def impatient(monkeypatch):
    """Shortens the waits that a lost byte costs."""
    monkeypatch.setattr(transport, "SILENCE_S", 0.5)


@pytest.fixture
def dead_port(tmp_path, monkeypatch):
    """A port with no node behind it, which need not be waited for."""
    monkeypatch.setattr(transport, "SILENCE_S", 0.05)
    monkeypatch.setattr(transport, "_READ_S", 0.01)
    line = SerialPort(tmp_path / "dead_port")
    yield line
    line.unplug()


@pytest.fixture
def press_button(monkeypatch):
    """Starts a trial that runs in real time until a command waits for it, so that a slow machine cannot miss it."""
    wait_until_free = Node.wait_until_free

    def press(nodes):
        def wait_and_hurry(node):
            tell = node.tell
            node.tell = lambda remark: (tell(remark), setattr(nodes, "speed", SPEED))
            wait_until_free(node)

        with Node(port(nodes)) as sacrum:
            wait_for(lambda: sacrum.ask().get("link"))
        monkeypatch.setattr(Node, "wait_until_free", wait_and_hurry)
        nodes.speed = 1
        nodes.obey("press sacrum")
        wait_for(lambda: state(nodes, "tibia") == "countdown")

    return press


@pytest.fixture
def other_logs():
    """Of another trial than `trial_logs()`."""
    return [with_fields(half, HEADER, trial="f" * 16) for half in trial_logs()]
