"""One node on one port."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, Self

from stancekit.nodes import console
from stancekit.nodes.errors import Garbled, NodeError
from stancekit.nodes.service import Service
from stancekit.nodes.transport import Transport
from stancekit_node import console as protocol
from stancekit_node.settings import SACRUM, TIBIA

ROLES = (SACRUM, TIBIA)
IDLE = protocol.IDLE
STOPPED, SILENT = "stopped", "silent"
POLL_S = 0.1
LONGEST_TRIAL_WAIT_S = 200.0  # the longest countdown, trial and verdict
_WAKE_EVERY_S = 10.0  # a node may be set to sleep after 30 s
_ATTEMPTS = 3
QUICK_ATTEMPTS = 2  # where silence is a likely answer
_ATTEMPTS_ONCE_HEARD = 8  # then silence is more likely a damaged request
_RESTART = b"\r\x03\r\x02\x04"  # a soft reset outside the raw REPL runs main.py, and keeps USB and the clock

_ADVICE = {
    STOPPED: "{port}: no firmware runs on this board. Run `stancekit node install`.",
    SILENT: "{port}: the node does not answer. Press its reset button, or run `stancekit node install --port {port}` "
    "if it has no firmware yet.",
}

Status = dict[str, Any]


class Node:
    """Opening one does not disturb it. `tell` gets remarks for the user. Use it in a `with` block."""

    def __init__(self, port: str, tell: Callable[[str], object] = lambda remark: None) -> None:
        self.port, self.tell = port, tell
        self._line = Transport(port)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._line.close()

    def probe(self, request: Mapping[str, object] | None = None, *, attempts: int | None = None) -> Status:
        """The firmware's answer, or only a `state` of `stopped` (MicroPython's prompt) or `silent`."""
        for _ in range(attempts or (_ATTEMPTS_ONCE_HEARD if self._line.bytes_heard else _ATTEMPTS)):
            try:
                return console.ask(self._line, request or {"ask": protocol.STATUS})
            except console.AtPrompt:
                return {"state": STOPPED}
            except Garbled:
                continue
        return {"state": SILENT}

    def ask(self, request: Mapping[str, object] | None = None) -> Status:
        """The firmware's answer. Firmware that was left stopped is started first."""
        reply = self.probe(request)
        if reply["state"] == STOPPED and self._restart() not in _ADVICE:
            reply = self.probe(request)
        if advice := _ADVICE.get(reply["state"]):
            raise NodeError(advice.format(port=self.port))
        return reply

    def wait_until_free(self) -> None:
        """Let a running trial finish."""
        deadline_s, has_told = time.monotonic() + LONGEST_TRIAL_WAIT_S, False
        attempts = QUICK_ATTEMPTS
        while (state := self.probe(attempts=attempts)["state"]) not in (IDLE, STOPPED, SILENT):
            attempts = _ATTEMPTS_ONCE_HEARD  # a node answers nothing while it filters the whole trial
            if time.monotonic() > deadline_s:
                raise NodeError(f"{self.port}: the node is still busy with a trial. Try again when it has ended.")
            if state != protocol.WORKING and not has_told:
                self.tell(f"{self.port}: a trial is running. Waiting for it to end.")
                has_told = True
            time.sleep(POLL_S)

    @contextmanager
    def service(self, *, remarks: bool = True) -> Iterator[Service]:
        """Stop the firmware between trials, and start it again afterwards. With `remarks`, tell if that fails."""
        self.wait_until_free()
        service, heard = Service(self._line), self._line.bytes_heard
        try:
            yield service
        except BaseException:
            if self._line.bytes_heard > heard:
                with suppress(NodeError):
                    self._restart(attempts=1)
            raise
        if (advice := _ADVICE.get(self._restart())) and remarks:
            self.tell(advice.format(port=self.port))

    def _restart(self, attempts: int = _ATTEMPTS) -> str:
        """Returns the state that the node is left in."""
        state = SILENT
        for _ in range(attempts):
            with suppress(Garbled), self._line.exchange():
                self._line.serial.write(_RESTART)
                self._line.read_until(1, b"soft reboot")
            if (state := self.probe(attempts=QUICK_ATTEMPTS)["state"]) not in _ADVICE:
                break
        return state


@contextmanager
def kept_awake(nodes: Sequence[Node]) -> Iterator[None]:
    """A node that is left waiting falls asleep and leaves USB. The block itself must not use these nodes."""
    is_done = threading.Event()

    def nudge() -> None:
        while not is_done.wait(_WAKE_EVERY_S):
            for node in nodes:
                with suppress(NodeError):  # whatever uses the node next reports it
                    node.probe({"ask": protocol.LINK}, attempts=1)

    thread = threading.Thread(target=nudge, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()
