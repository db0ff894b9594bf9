"""Each fault ends in a correct file or a clear error, in bounded time, and the node keeps its trial."""

import errno
import os
import threading
import time

import pytest

from stancekit.nodes import archive, transport
from tests.support.node_logs import trial_logs
from tests.support.served import Counter, Damage, Unplug, cable, logs_on_flash, port, served, state, wait_for

LOG_PATH = "trials/00001/log.skr"


@pytest.fixture(scope="module")
def nodes():
    with served({"sacrum": {LOG_PATH: trial_logs()[0]}}, alone=True) as nodes:
        yield nodes
        assert logs_on_flash(nodes) == {LOG_PATH: trial_logs()[0]}


@pytest.fixture
def download(nodes, stancekit_cli, tmp_path, impatient):
    def run():
        began_s = time.monotonic()
        status, _, errors = stancekit_cli("node", "download", "--port", port(nodes), "--out", tmp_path)
        assert time.monotonic() - began_s < 90
        copies = [path.read_bytes() for path in tmp_path.rglob("*.skr")]
        assert copies == [trial_logs()[0]] or (status == 2 and not copies), errors
        assert status == 0 or errors.splitlines()[-1].startswith("Error: ")
        return status, errors

    return run


def with_sweep(quick, rest):
    return [*quick, *(pytest.param(*each, marks=pytest.mark.sweep) for each in rest if each not in quick)]


KINDS, DIRECTIONS = ("drop", "repeat", "change"), ("to_host", "to_node")


@pytest.mark.parametrize(
    ("kind", "direction", "seed"),
    with_sweep(
        [("drop", "to_host", 0), ("repeat", "to_host", 0), ("change", "to_host", 0), ("change", "to_node", 0)],
        [(kind, direction, seed) for kind in KINDS for direction in DIRECTIONS for seed in range(2)],
    ),
)
def test_occasional_damage_is_repaired(nodes, download, kind, direction, seed):
    damage = Damage(kind, 5000, seed)
    with cable(nodes, **{direction: damage}):
        assert download()[0] == 0
    assert damage.count
    assert state(nodes) == "idle"


@pytest.mark.parametrize(
    ("kind", "direction"),
    with_sweep([("change", "to_node")], [(kind, direction) for kind in KINDS for direction in DIRECTIONS]),
)
def test_a_hopeless_line_gives_an_error(nodes, download, kind, direction):
    with cable(nodes, **{direction: Damage(kind, 30)}):
        status, errors = download()
    assert (status, "another cable" in errors) == (2, True)
    assert download()[0] == 0


@pytest.mark.parametrize(
    ("direction", "after_bytes"),
    with_sweep(
        [("to_host", 0), ("to_node", 2000)],
        [*(("to_host", at) for at in range(100, 16_000, 1499)), *(("to_node", at) for at in range(10, 5000, 599))],
    ),
)
def test_an_unplug_at_any_point(nodes, download, direction, after_bytes):
    with cable(nodes, **{direction: Unplug(nodes.ports["sacrum"], after_bytes)}):
        status, errors = download()
    assert (status, "unplugged" in errors) == (2, True)
    assert download()[0] == 0
    assert state(nodes) == "idle"


@pytest.mark.sweep
def test_an_unplug_as_the_firmware_is_restarted_keeps_the_copy(nodes, download, tmp_path):
    def unplug_at_the_reset(data):
        if b"\x02\x04" in data:
            nodes.ports["sacrum"].unplug()
        return data

    with cable(nodes, to_node=unplug_at_the_reset):
        assert download()[0] == 2
    assert len(list(tmp_path.rglob("*.skr"))) == 1
    assert download()[0] == 0


@pytest.mark.parametrize("is_spoilt", [False, True])
def test_a_download_resumes_unless_its_start_was_spoilt(nodes, download, tmp_path, is_spoilt):
    with cable(nodes, to_host=Unplug(nodes.ports["sacrum"], 11_000)):
        assert download()[0] == 2
    [partial] = (tmp_path / archive.PARTIAL_FOLDER).iterdir()
    held = partial.read_bytes()
    assert len(held) >= 4096
    if is_spoilt:
        partial.write_bytes(held[::-1])
    with cable(nodes, to_host=(heard := Counter())):
        assert download()[0] == 0
    assert (len(heard.data) > len(trial_logs()[0])) == is_spoilt
    assert not partial.parent.exists()


def test_an_abandoned_node_goes_back_to_work(nodes, download):
    board = nodes.boards["sacrum"]
    with cable(nodes, to_host=Unplug(nodes.ports["sacrum"], 6000)):
        assert download()[0] == 2
        resets = board.watchdog_resets
        nodes.do(lambda: nodes.pair.run(310))
    assert (board.watchdog_resets, state(nodes)) == (resets + 1, "idle")


@pytest.mark.sweep
def test_a_node_that_resets_mid_download_is_picked_up_again(nodes, download):
    heard, board = Counter(), nodes.boards["sacrum"]

    def reset_once(data):
        if len(heard.data) <= 6000 < len(heard.data) + len(data):
            board.boot(nodes.pair.now_s)
        return heard(data)

    with cable(nodes, to_host=reset_once):
        assert download()[0] == 0


@pytest.mark.sweep
def test_a_port_that_falls_silent(nodes, download):
    heard = Counter()
    with cable(nodes, to_host=lambda data: heard(data) if len(heard.data) < 6000 else b""):
        status, errors = download()
    assert (status, "does not answer" in errors) == (2, True)
    assert download()[0] == 0


@pytest.mark.parametrize("babble", [b"", b"$GPGGA,123519,4807.038,N\r\n" * 400], ids=["silent", "babbling"])
def test_a_port_with_no_node_behind_it(stancekit_cli, tmp_path, babble, dead_port, monkeypatch):
    monkeypatch.setattr(transport, "_LONGEST_REPLY_S", 0.1)
    line, done = dead_port, threading.Event()

    def talk():
        while not done.wait(0.002):
            line.receive()
            line.send(babble)

    talker, began_s = threading.Thread(target=talk), time.monotonic()
    talker.start()
    try:
        status, _, errors = stancekit_cli("node", "download", "--port", line.path, "--out", tmp_path / "out")
    finally:
        done.set()
        talker.join()
    assert (status, errors.startswith(f"Error: {line.path}: ")) == (2, True)
    assert time.monotonic() - began_s < 30


def test_a_full_disk(download, stancekit_cli, nodes, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(archive.os, "fsync", full)
        status, errors = download()
    assert (status, "No space left" in errors, "still on the node" in errors) == (2, True, True)
    assert "erased 0 logs" in stancekit_cli("node", "erase", "--port", port(nodes), "--out", tmp_path)[1]
    wait_for(lambda: state(nodes) == "idle")
    assert download()[0] == 0
