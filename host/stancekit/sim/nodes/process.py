"""One run of a node's interpreter, from reset to reset."""

import json
import struct
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stancekit.sim.nodes.guest import wire
from stancekit.sim.nodes.runtime import Runtime

_REQUEST, _REPLY = struct.Struct(wire.REQUEST), struct.Struct(wire.REPLY)
_START = "import sys; sys.path.insert(0, ''); from guest.start import main; main()"


class FirmwareCrash(RuntimeError):
    """The firmware ended with an exception, or its interpreter died."""


class Request(NamedTuple):
    operation: int
    first: int
    second: int
    data: bytes


class NodeProcess:
    """`task` is `run` for the shipped firmware, `repl` or `raw_repl` for whatever is on the flash and then the
    REPL, or `store` or `fetch` to move files to or from the flash."""

    def __init__(
        self, runtime: Runtime, stage: Path, *, task: str, folder: Path, blocks: int, heap_bytes: int, now_us: int = 0
    ) -> None:
        heap = ["-X", f"heapsize={heap_bytes}"] if runtime.name == "micropython" else []
        command = [*runtime.command, *heap, "-c", _START]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=stage)
        assert self._process.stdin
        assert self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self.read()
        job = {"task": task, "stage": str(stage), "folder": str(folder), "blocks": blocks}
        self.reply(now_us, 0, wire.BUTTON_UP, json.dumps(job, ensure_ascii=False).encode())

    @property
    def has_ended(self) -> bool:
        return self._process.returncode is not None

    def read(self) -> Request:
        head = self._output.read(_REQUEST.size)
        if len(head) < _REQUEST.size or head[0] > wire.EXIT:
            self.kill()
            raise FirmwareCrash(f"The node's interpreter stopped unexpectedly. Its last output: {head!r}")
        operation, first, second, size = _REQUEST.unpack(head)
        data = self._output.read(size)
        if operation == wire.EXIT and data:
            self.kill()
            raise FirmwareCrash(data.decode(errors="replace"))
        return Request(operation, first, second, data)

    def reply(self, now_us: int, result: int, flags: int, data: bytes) -> None:
        self._input.write(_REPLY.pack(now_us, result, flags, len(data)) + data)
        self._input.flush()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._input, self._output):
            with suppress(OSError):
                pipe.close()
