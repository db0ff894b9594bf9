"""A sacrum and a tibia node in one virtual time."""

import heapq
import itertools
import json
import math
import random
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from stancekit.sim.nodes.board import Board, NodeSetup
from stancekit.sim.nodes.flash import Flash
from stancekit.sim.nodes.imu import Motion
from stancekit.sim.nodes.radio import Air, Packet, Radio
from stancekit.sim.nodes.runtime import Runtime, find_runtime, stage_firmware
from stancekit_core.clock import RATE_HZ
from stancekit_core.frames import HEAD_BYTES
from stancekit_node.pairing import PAIRING_PATH, Pairing
from stancekit_node.settings import SACRUM, SETTINGS_PATH, TIBIA

ADDRESSES = {SACRUM: bytes.fromhex("02534b000001"), TIBIA: bytes.fromhex("02534b000002")}
_TICKS_MS_PERIOD_US = 1000 << 30


class NodePair:
    """Both nodes start switched off, with settings on their flash and, if `paired`, keys for each other.

    The same arguments and events give the same run, bit for bit. Use it in a `with` block.
    """

    def __init__(
        self,
        sacrum: NodeSetup,
        tibia: NodeSetup,
        *,
        packet_loss: float = 0.0,
        paired: bool = True,
        runtime: Runtime | None = None,
        seed: int = 0,
    ) -> None:
        self.runtime = runtime or find_runtime()
        self.now_s = 0.0
        self.trial_start_s, self.trial_length_s = math.inf, 0.0
        self.cue: dict[str, Any] = {}  # the latest trial's plan, with its subject
        self._events: list[tuple[float, int, Callable[[], object]]] = []
        self._event_numbers = itertools.count()
        self._folder = tempfile.TemporaryDirectory(prefix="stancekit-nodes-")
        self.stage = Path(self._folder.name) / "firmware"
        stage_firmware(self.stage, viper=self.runtime.has_viper or self.runtime.name == "cpython")
        seeds = random.Random(seed)
        self.air = Air(packet_loss, seeds.getrandbits(32))
        self.air.listeners.append(self._overhear_start)
        secret = seeds.randbytes(32) if paired else None
        self.sacrum = self._build(SACRUM, ADDRESSES[TIBIA], sacrum, secret, seeds.getrandbits(32))
        self.tibia = self._build(TIBIA, ADDRESSES[SACRUM], tibia, secret, seeds.getrandbits(32))
        self.boards = self.sacrum, self.tibia

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for board in self.boards:
            board.halt(self.now_s)
        self._folder.cleanup()

    def wear(self, board: Board, motion: Motion) -> None:
        """Move a node by `motion`, whose time counts from the start of each trial and is 0 before it."""
        board.imu.motion = lambda time_s: motion(np.maximum(time_s - self.trial_start_s, 0.0))

    def after(self, delay_s: float, action: Callable[[], object]) -> None:
        heapq.heappush(self._events, (self.now_s + delay_s, next(self._event_numbers), action))

    def run(self, duration_s: float, until: Callable[[], object] = lambda: False) -> bool:
        """Let `duration_s` pass, or stop as soon as `until` holds. Returns whether it did."""
        end_s = self.now_s + duration_s
        while not until():
            # The board that is furthest behind goes first, so no packet can arrive in a board's past.
            sacrum_s, tibia_s = self.sacrum.due_s, self.tibia.due_s
            board, due_s = (self.sacrum, sacrum_s) if sacrum_s <= tibia_s else (self.tibia, tibia_s)
            event_s = self._events[0][0] if self._events else math.inf
            self.now_s = max(self.now_s, min(due_s, event_s, end_s))
            if self.now_s >= end_s:
                return False
            if event_s <= due_s:
                heapq.heappop(self._events)[2]()
            else:
                board.step()
        return True

    def run_trial(self, timeout_s: float, pressed: Board | None = None) -> bool:
        """Press a button, and run until both nodes have given a verdict."""
        sacrum, tibia = self.sacrum.console, self.tibia.console
        sacrum_lines, tibia_lines = len(sacrum), len(tibia)
        (pressed or self.sacrum).press(self.now_s)

        def is_over() -> bool:
            have_spoken = len(sacrum) > sacrum_lines and len(tibia) > tibia_lines
            return have_spoken and "verdict" in sacrum[-1][1] and "verdict" in tibia[-1][1]

        return self.run(timeout_s, is_over)

    def _build(self, role: str, peer: bytes, setup: NodeSetup, secret: bytes | None, seed: int) -> Board:
        flash = Flash(self.runtime, self.stage, Path(self._folder.name) / role, setup.flash_bytes, seed)
        settings = {"role": role, "forward": "+x", "board": setup.board, **setup.settings}
        files = {SETTINGS_PATH: json.dumps(settings).encode()}
        if secret:
            files[PAIRING_PATH] = Pairing(peer, secret).to_json().encode()
        flash.store({} if setup.is_blank else files)
        return Board(setup, flash, Radio(self.air, ADDRESSES[role]), seed)

    def _overhear_start(self, packet: Packet) -> None:
        """The simulated person takes the cue from the sacrum node's start message, as a real one would from the LED."""
        if packet.sender != ADDRESSES[SACRUM] or not packet.keys:
            return
        if not any(key in packet.data for key in (b'"start_us"', b'"subject"')):
            return
        plan = json.JSONDecoder().raw_decode(packet.data[HEAD_BYTES + 4 :].decode("latin-1"))[0]
        if plan.get("trial") != self.cue.get("trial"):
            self.cue = {}
        self.cue |= plan
        if "start_us" in plan:
            start_us, self.trial_length_s = plan["start_us"], plan["samples"] / RATE_HZ
            wraps = round((self.sacrum.local_us(packet.sent_s) - start_us) / _TICKS_MS_PERIOD_US)  # before its boot
            self.trial_start_s = self.sacrum.true_s(start_us + wraps * _TICKS_MS_PERIOD_US)
