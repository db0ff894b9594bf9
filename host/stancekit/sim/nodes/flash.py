"""NOR flash: what it holds and how long it takes. The figures are common ones, not this module's own."""

import random
from collections.abc import Mapping
from pathlib import Path

from stancekit.sim.nodes.guest import wire
from stancekit.sim.nodes.process import NodeProcess, Request
from stancekit.sim.nodes.runtime import Runtime

BLOCK_BYTES = 4096
PAGE_BYTES = 256
ERASE_S = (0.030, 0.045)
PAGE_PROGRAM_S = 0.0007
READ_CALL_S, READ_BYTE_S = 50e-6, 0.1e-6
OPERATIONS = (wire.FLASH_READ, wire.FLASH_PROGRAM, wire.FLASH_ERASE)
_FILE_TASK_HEAP_BYTES = 32 << 20


class Flash:
    """The file system's partition. Under CPython, which has no littlefs, its files are in `folder` instead.

    `slow_erases_s` are the durations of the next erases. While `errno` is set, every write fails with it.
    `journal` holds each change with its time, so that any moment's content can be rebuilt.
    """

    def __init__(self, runtime: Runtime, stage: Path, folder: Path, size_bytes: int, seed: int) -> None:
        self.content = bytearray(b"\xff") * size_bytes
        self.slow_erases_s: list[float] = []
        self.errno = 0
        self.journal: list[tuple[float, Request]] = []
        self._runtime, self._stage, self._folder = runtime, stage, folder
        self._random = random.Random(seed)
        folder.mkdir()

    def serve(self, request: Request, now_s: float) -> tuple[int, bytes, float]:
        """The result, the data and the time taken."""
        if request.operation == wire.FLASH_READ:
            return 0, self._read(request), READ_CALL_S + READ_BYTE_S * request.second
        if self.errno:
            return -self.errno, b"", 0.0
        self.journal.append((now_s, request))
        self.apply(request)
        if request.operation == wire.FLASH_PROGRAM:
            return 0, b"", PAGE_PROGRAM_S * -(-len(request.data) // PAGE_BYTES)
        return 0, b"", self.slow_erases_s.pop(0) if self.slow_erases_s else self._random.uniform(*ERASE_S)

    def apply(self, request: Request, share: float = 1.0) -> None:
        """Erase or program. A `share` below 1 is an operation that a power cut left unfinished."""
        is_erase = request.operation == wire.FLASH_ERASE
        size = int(share * (BLOCK_BYTES if is_erase else len(request.data)))
        span = slice(request.first, request.first + size)
        if is_erase:
            self.content[span] = b"\xff" * size
        else:  # programming only clears bits
            bits = int.from_bytes(self.content[span]) & int.from_bytes(request.data[:size])
            self.content[span] = bits.to_bytes(size)

    def start(self, task: str, heap_bytes: int, now_us: int = 0) -> NodeProcess:
        """An interpreter with this flash mounted."""
        blocks = len(self.content) // BLOCK_BYTES
        return NodeProcess(
            self._runtime,
            self._stage,
            task=task,
            folder=self._folder,
            blocks=blocks,
            heap_bytes=heap_bytes,
            now_us=now_us,
        )

    def store(self, files: Mapping[str, bytes]) -> None:
        """Put files on the flash of a node that is off."""
        self._move_files("store", dict(files))

    def fetch(self) -> dict[str, bytes]:
        """Every file, as a reboot at this moment would find it."""
        return self._move_files("fetch", {})

    def _read(self, request: Request) -> bytes:
        return bytes(self.content[request.first : request.first + request.second])

    def _move_files(self, task: str, to_store: dict[str, bytes]) -> dict[str, bytes]:
        process, fetched = self.start(task, _FILE_TASK_HEAP_BYTES), {}
        while (request := process.read()).operation != wire.EXIT:
            result, data = 0, b""
            if request.operation == wire.FILE:
                fetched[request.data[: request.first].decode()] = request.data[request.first :]
                continue
            if request.operation == wire.FLASH_READ:
                data = self._read(request)
            elif request.operation in OPERATIONS:
                self.apply(request)
            elif request.operation == wire.NEXT_FILE and to_store:
                name, content = to_store.popitem()
                result, data = len(name.encode()), name.encode() + content
            process.reply(0, result, 0, data)
        process.kill()
        return fetched
