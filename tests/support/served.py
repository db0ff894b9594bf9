"""Simulated nodes behind serial ports, and things that go wrong on their cables."""

import json
import os
import random
import subprocess
import sys
import time
from contextlib import contextmanager

from stancekit.nodes.discovery import PORTS_VARIABLE
from stancekit.nodes.node import ROLES, Node
from stancekit.sim.nodes.serve import ServedNodes
from tests.support.nodes import stance_motions
from tests.support.runtimes import micropython

SPEED = 25


@contextmanager
def served(files=(), *, alone=False, **options):
    """`files` go on the flash of each node, by role, before it starts. With `alone`, only the sacrum node is on."""
    micropython()
    if "motions" not in options:
        options["motions"] = dict(zip(ROLES, stance_motions(20), strict=True))
    nodes = ServedNodes(**{"speed": SPEED, "flash_bytes": 2 << 20, **options})
    for role, stored in dict(files).items():
        nodes.boards[role].flash.store(stored)
    with nodes:
        if alone:
            switch_off(nodes, "tibia")
        yield nodes


@contextmanager
def serving(*arguments):
    """Runs `stancekit sim serve` in a process of its own, and gives the ports that it announces."""
    micropython()
    command = [sys.executable, "-c", "from stancekit.cli import main; main()", *arguments]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as server:
        try:
            ports = next(line for line in server.stdout if PORTS_VARIABLE in line).strip().partition("=")[2]
            yield ports
        finally:
            server.terminate()
    assert server.returncode == 0
    assert not any(map(os.path.lexists, ports.split(",")))


def switch_off(nodes, role):
    """Also spares the time that an idle node takes to simulate."""
    nodes.do(lambda: nodes.boards[role].halt(nodes.pair.now_s))


def port(nodes, role="sacrum"):
    return str(nodes.ports[role].path)


def port_options(nodes, *roles):
    return [word for role in roles or ROLES for word in ("--port", port(nodes, role))]


def on_flash(nodes, role="sacrum", *, with_lib=False):
    """Read from the flash model, not through the port."""
    files = nodes.do(nodes.boards[role].flash.fetch)
    return {name: content for name, content in files.items() if with_lib or not name.startswith("lib/")}


def logs_on_flash(nodes, role="sacrum"):
    return {name: content for name, content in sorted(on_flash(nodes, role).items()) if name.endswith(".skr")}


def state(nodes, role="sacrum"):
    with Node(port(nodes, role)) as node:
        return node.probe()["state"]


def wait_for(condition, timeout_s=30):
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.02)


def as_json(outcome):
    status, output, errors = outcome
    assert status == 0, errors
    return json.loads(output)


@contextmanager
def cable(nodes, role="sacrum", *, to_node=bytes, to_host=bytes):
    """Passes the bytes through functions for a while, and leaves the cable sound and plugged in."""
    line = nodes.ports[role]
    line.to_node, line.to_host = to_node, to_host
    try:
        yield line
    finally:
        line.to_node = line.to_host = bytes
        nodes.do(line.plug)


class Counter:
    def __init__(self):
        self.data = bytearray()

    def __call__(self, data):
        self.data += data
        return data


class Damage:
    """Drops, repeats or changes one byte in about every `spacing_bytes`."""

    def __init__(self, kind, spacing_bytes, seed=0):
        self.count = 0
        self._kind, self._spacing_bytes, self._random = kind, spacing_bytes, random.Random(seed)
        self._next = self._random.randrange(spacing_bytes)

    def __call__(self, data):
        data = bytearray(data)
        while self._next < len(data):
            byte = data[self._next]
            changed = byte ^ 1 << self._random.randrange(8)
            data[self._next : self._next + 1] = {"drop": [], "repeat": [byte] * 2, "change": [changed]}[self._kind]
            self._next += 2 + self._random.randrange(2 * self._spacing_bytes)
            self.count += 1
        self._next -= len(data)
        return bytes(data)


class Unplug:
    """Pulls the cable once `after_bytes` have passed."""

    def __init__(self, line, after_bytes):
        self._line, self._left = line, after_bytes

    def __call__(self, data):
        passed, self._left = data[: max(self._left, 0)], self._left - len(data)
        if self._left < 0:
            self._line.unplug()
        return passed
