"""Two simulated nodes behind serial ports, with virtual time held to the wall clock."""

import math
import queue
import select
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.nodes.firmware import architecture, compiled_firmware
from stancekit.nodes.node import ROLES
from stancekit.sim.nodes.board import NodeSetup
from stancekit.sim.nodes.imu import ImuTraits, Motion
from stancekit.sim.nodes.pair import NodePair
from stancekit.sim.nodes.port import SerialPort
from stancekit.sim.nodes.process import FirmwareCrash
from stancekit.sim.nodes.runtime import find_runtime
from stancekit.sim.nodes.wearer import Wearers
from stancekit.sim.sensor import SensorErrors
from stancekit_core.frame import FORWARD_AXES, axis_vector
from stancekit_node.settings import SACRUM, TIBIA

MAX_SPEED = 1000.0
BENCH_HELP = "Type press, hold, reset, unplug or plug, then sacrum or tibia; `turn tibia -x` lays -x up."
# What a sensor may have, so that calibration has something to find.
ACC_OFFSET_G = {SACRUM: (0.012, -0.007, 0.018), TIBIA: (-0.015, 0.004, -0.009)}
ACC_SENSITIVITY = {SACRUM: (1.006, 0.993, 1.002), TIBIA: (0.996, 1.008, 0.991)}

_SLICE_S = 0.05  # of virtual time between looks at the ports
_LONGEST_WAIT_S = 0.01
_MOST_LAG_S = 0.1  # a machine that is too slow does not rush to catch up
_WORN_MARGIN_S = 1.0
_HOLD_S = 3.5
_NOISE_BANDWIDTH_HZ = 208  # half the sensor's rate
_HURRY_S = 6.0  # of virtual time after anything happens
_Result = TypeVar("_Result")


class ServedNodes:
    """Runs in a thread of its own within a `with` block. Reach `pair` and `ports` from outside through `do`.

    `speed` shortens waits: while nothing is going on, time passes as usual, which spares the processor.

    The nodes lie still with +z up, and are worn during each trial: by `motions` if given, which then have a real
    sensor's errors already, or else by a lifelike simulated person. `blank` boards have only MicroPython.
    """

    def __init__(
        self,
        *,
        motions: Mapping[str, Motion] | None = None,
        settings: Mapping[str, Mapping[str, object]] | None = None,
        blank: bool = False,
        speed: float = 1.0,
        clock_error_pct: tuple[float, float] = (1.5, -2.0),
        crystal_ppm: tuple[float, float] = (20.0, -20.0),
        packet_loss: float = 0.1,
        flash_bytes: int = 6 << 20,
        seed: int = 0,
    ) -> None:
        runtime = find_runtime()
        if runtime.name != "micropython" or not hasattr(select, "poll"):
            raise InputError("Serving nodes needs Linux or macOS, and MicroPython's unix port on PATH as micropython.")
        if not 0 < speed <= MAX_SPEED:
            raise InputError(f"--speed is {speed:g}. Give a number above 0, up to {MAX_SPEED:g}.")
        self.speed = speed
        self._hurry_until_s = 0.0
        self.faces_up = dict.fromkeys(ROLES, "+z")
        self._is_playback = motions is not None
        self._motions, self._wearers, self._worn_in = motions or {}, Wearers(seed), None
        self._noise = np.random.default_rng(seed)
        setups = [
            NodeSetup(
                {"sleep_after_s": 86_400, **(settings or {}).get(role, {})},
                ImuTraits(clock_error_pct=error, noise=None if self._is_playback else SensorErrors()),
                ppm,
                flash_bytes=flash_bytes,
                heap_bytes=4 << 20,
                has_repl=True,
                is_blank=blank,
            )
            for role, error, ppm in zip(ROLES, clock_error_pct, crystal_ppm, strict=True)
        ]
        self.pair = NodePair(*setups, packet_loss=packet_loss, paired=not blank, runtime=runtime, seed=seed)
        self.boards = dict(zip(ROLES, self.pair.boards, strict=True))
        self._addressed = self.pair.sacrum
        for role, board in self.boards.items():
            board.imu.motion = self._motion(role)
            if not blank:
                board.flash.store(compiled_firmware(architecture(runtime.mpy)))
        self._folder = tempfile.TemporaryDirectory(prefix="stancekit-ports-")
        self.ports = {role: SerialPort(Path(self._folder.name, role)) for role in self.boards}
        self._jobs: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        for board in self.pair.boards:
            board.boot(0.0)
        self.pair.run(3.0)  # so that the nodes are ready when their ports are announced
        self._thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._stopping.set()
        self._thread.join(timeout=2)  # code that loops for ever without a call to the board holds the thread
        for port in self.ports.values():
            port.unplug()
        self.pair.__exit__()
        self._folder.cleanup()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def do(self, action: Callable[[], _Result]) -> _Result:
        """Run `action` between two steps of the simulation."""
        outcome: Future[_Result] = Future()

        def job() -> None:
            try:
                outcome.set_result(action())
            except Exception as error:
                outcome.set_exception(error)

        self._jobs.put(job)
        return outcome.result(timeout=120)

    def obey(self, line: str) -> None:
        """Do what a person at the bench would, as in `press tibia` or `turn sacrum -x`."""
        match line.lower().split():
            case ["turn", role, face] if role in self.boards and face in FORWARD_AXES:
                self.do(lambda: self.faces_up.update({role: face}))
            case [verb, role] if role in self.boards and verb in (actions := self._actions(role)):
                self.do(actions[verb])
            case _:
                raise InputError(BENCH_HELP)

    def _actions(self, role: str) -> dict[str, Callable[[], None]]:
        board, port = self.boards[role], self.ports[role]
        return {
            "press": lambda: board.press(self.pair.now_s),
            "hold": lambda: board.press(self.pair.now_s, _HOLD_S),
            "reset": lambda: board.boot(self.pair.now_s),
            "unplug": port.unplug,
            "plug": port.plug,
        }

    def _run(self) -> None:
        pair, paced_s, owed_s = self.pair, time.monotonic(), 0.0
        while not self._stopping.is_set():
            while not self._jobs.empty():
                self._jobs.get()()
                self._hurry_until_s = pair.now_s + _HURRY_S
            for role, board in self.boards.items():
                self.ports[role].send(board.take_output())
                board.receive_input(received := self.ports[role].receive(), pair.now_s)
                if received:
                    self._hurry_until_s, self._addressed = pair.now_s + _HURRY_S, board
            speed = self._present_speed()
            earlier_s, paced_s = paced_s, time.monotonic()
            owed_s = min(owed_s + paced_s - earlier_s, _MOST_LAG_S)  # of wall time
            began_s = pair.now_s
            self._advance(min(speed * owed_s, _SLICE_S))
            owed_s -= (pair.now_s - began_s) / speed
            wait_s = (min(board.due_s for board in pair.boards) - pair.now_s) / speed - owed_s
            if wait_s > 0 and not any(board.has_output for board in pair.boards):
                listening = [each for port in self.ports.values() if (each := port.listening_descriptor) is not None]
                select.select(listening, [], [], min(wait_s, _LONGEST_WAIT_S))

    def _advance(self, duration_s: float) -> None:
        """Stops early when a node has something to send."""
        sacrum, tibia = boards = self.pair.boards
        try:
            self.pair.run(duration_s, lambda: sacrum.has_output or tibia.has_output)
        except FirmwareCrash:  # something at the REPL killed an interpreter, like a board's panic
            for board in boards:
                if board.has_crashed and not self._stopping.is_set():
                    board.boot(self.pair.now_s)

    def _present_speed(self) -> float:
        pair = self.pair
        is_in_trial = pair.now_s < pair.trial_start_s + pair.trial_length_s + _HURRY_S < math.inf
        is_busy = pair.now_s < self._hurry_until_s and not self._addressed.awaits_input
        return self.speed if is_in_trial or is_busy else min(self.speed, 1.0)

    def _motion(self, role: str) -> Motion:
        offset_m_s2 = GRAVITY_M_S2 * np.array(ACC_OFFSET_G[role])
        errors = SensorErrors()
        noise_densities = np.repeat([errors.acc_noise_m_s2_rthz, errors.gyro_noise_rad_s_rthz], 3)
        noise_sd = noise_densities * math.sqrt(_NOISE_BANDWIDTH_HZ)

        def motion(time_s: Array) -> Array:
            trial_s = time_s - self.pair.trial_start_s
            is_worn = (trial_s > -_WORN_MARGIN_S) & (trial_s < self.pair.trial_length_s + _WORN_MARGIN_S)
            values = np.zeros((len(time_s), 6))
            values[:, :3] = GRAVITY_M_S2 * np.array(axis_vector(self.faces_up[role]))
            if self._is_playback:
                values += self._noise.normal(size=values.shape) * noise_sd
            if is_worn.any():
                values[is_worn] = self._worn_motion(role)(np.maximum(trial_s[is_worn], 0.0))
            if not self._is_playback:
                values[:, :3] = values[:, :3] * ACC_SENSITIVITY[role] + offset_m_s2
            return values

        return motion

    def _worn_motion(self, role: str) -> Motion:
        cue = self.pair.cue
        if not self._is_playback and cue["trial"] != self._worn_in:
            self._motions = self._wearers.next_trial(cue.get("subject") or "", cue.get("condition") or "")
            self._worn_in = cue["trial"]
        return self._motions[role]
