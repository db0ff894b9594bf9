"""Calls to `onboard.agent` at a node's raw REPL.

Requests travel as base64, so nothing in them is ever read as code. Both directions carry a checksum, so a damaged
request is not carried out and a damaged reply is not believed.
"""

import base64
import hashlib
import json
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import resources
from typing import Any

from stancekit.nodes.errors import Garbled, NodeError, OperationFailed
from stancekit.nodes.firmware import SUPPORTED_MICROPYTHON
from stancekit.nodes.transport import Transport

STAGED = ".new"
_ATTEMPTS = 8
_SILENT_ATTEMPTS = 2
_READ_BYTES, _WRITE_BYTES, _LEAST_BYTES = 4096, 2048, 256
_FLASH_PATIENCE_S = 2.0
_PATIENCE_PER_FILE_S = 0.25
_CRC_BYTES = 4
_OWN_FAULT = re.compile(rb"^(?:Memory|Import)Error.*", re.MULTILINE)


@dataclass(frozen=True)
class Fingerprint:
    size_bytes: int
    sha256: str

    @classmethod
    def of(cls, content: bytes) -> "Fingerprint":
        return cls(len(content), hashlib.sha256(content).hexdigest())


def onboard_script(name: str) -> bytes:
    return resources.files("stancekit.nodes").joinpath("onboard", f"{name}.py").read_bytes()


class Service:
    """`retries` counts the exchanges that had to be repeated."""

    def __init__(self, line: Transport) -> None:
        self.port, self.retries = line.port, 0
        self._line = line
        self._scripts: list[bytes] = []
        self._number = 0
        self._faults: list[bytes] = []
        self._is_fresh = self._is_at_repl = self._is_loaded = False

    def call(self, operation: str, *arguments: object, data: bytes | None = None, patience_s: float = 0.0) -> Any:
        """What the agent's function returns. `data` is its last argument, and `patience_s` how long it may take."""
        silent_attempts, self._faults = 0, []
        for _ in range(_ATTEMPTS):
            heard = self._line.bytes_heard
            try:
                self._prepare()
                return self._request(operation, arguments, data, patience_s)
            except Garbled:
                self.retries += 1
                silent_attempts = silent_attempts + 1 if self._line.bytes_heard == heard else 0
            if silent_attempts == _SILENT_ATTEMPTS:
                raise NodeError(
                    f"{self.port}: the node does not answer. Check that it has MicroPython, press its reset button, "
                    "and run the command again."
                )
        # A damaged import fails too, but not the same way time after time.
        if self._faults and self._faults.count(self._faults[-1]) > _ATTEMPTS // 2:
            raise NodeError(
                f"{self.port}: the board stopped with {self._faults[-1].decode(errors='replace').strip()[:200]}. "
                f"Check that it has {SUPPORTED_MICROPYTHON}, and press its reset button."
            )
        raise NodeError(f"{self.port}: what the node sends keeps arriving damaged. Try another cable or USB socket.")

    def load(self, script: bytes) -> None:
        """Add a script's functions to those that `call` reaches."""
        self.call("execute", data=script, patience_s=_FLASH_PATIENCE_S)
        self._scripts.append(script)

    def set_clock(self) -> None:
        now = datetime.now(UTC)
        self.call("set_clock", [now.year, now.month, now.day, now.weekday(), now.hour, now.minute, now.second, 0])

    def fingerprint(self, path: str) -> Fingerprint | None:
        found = self.call("fingerprint", path, patience_s=_FLASH_PATIENCE_S)
        if found is None:
            return None
        if type(found[0]) is not int or not re.fullmatch("[0-9a-f]{64}", str(found[1])):  # it becomes a file's name
            raise NodeError(f"{self.port}: the node's checksum of {path!r} is not a checksum.")
        return Fingerprint(*found)

    def pieces(self, path: str, first: int, end: int) -> Iterator[bytes]:
        """A stretch of a file. Pieces shrink on a bad line, so that some get through whole."""
        size = _READ_BYTES
        while first < end:
            retries = self.retries
            if not (piece := self.call("read", path, first, min(size, end - first))):
                raise NodeError(f"{self.port}: {path} on the node ends before its stated size.")
            size = max(size // 2, _LEAST_BYTES) if self.retries > retries else min(size + _LEAST_BYTES, _READ_BYTES)
            first += len(piece)
            yield piece

    def read_start(self, path: str, most_bytes: int) -> bytes | None:
        """None if there is no such file."""
        found = self.fingerprint(path)
        return None if found is None else b"".join(self.pieces(path, 0, min(found.size_bytes, most_bytes)))

    def put(self, files: Mapping[str, bytes], advance: Callable[[int], object] = lambda size: None) -> None:
        """Files take their names in the order given, and only once all are on the node and verified."""
        try:
            for path, content in files.items():
                for first in range(0, len(content) or 1, _WRITE_BYTES):
                    piece = content[first : first + _WRITE_BYTES]
                    self.call("write", path + STAGED, first, data=piece, patience_s=_FLASH_PATIENCE_S)
                    advance(len(piece))
                if self.fingerprint(path + STAGED) != Fingerprint.of(content):
                    raise OperationFailed(self.port, f"store {path}", "it reads back changed, so the flash may be worn")
        except OperationFailed:
            self.remove([path + STAGED for path in files])
            raise
        self.call("rename", list(files), STAGED, patience_s=_FLASH_PATIENCE_S + _PATIENCE_PER_FILE_S * len(files))

    def remove(self, paths: list[str]) -> None:
        """Files, and folders that are empty by their turn."""
        self.call("remove", paths, patience_s=_FLASH_PATIENCE_S + _PATIENCE_PER_FILE_S * len(paths))

    def _prepare(self) -> None:
        if not self._is_at_repl:
            with self._line.exchange():
                self._line.enter_raw_repl(soft_reset=not self._is_fresh)  # the reset frees the firmware's heap
            self._is_fresh = self._is_at_repl = True
        if not self._is_loaded:
            agent = onboard_script("agent")
            loader = b"import binascii\n_=binascii.a2b_base64('%s')\nassert binascii.crc32(_)==%d\nexec(_)\ndel _"
            self._run(loader % (base64.b64encode(agent), zlib.crc32(agent)), 0.0)
            for script in self._scripts:
                self._request("execute", (), script, _FLASH_PATIENCE_S)
            self._is_loaded = True

    def _request(self, operation: str, arguments: tuple[object, ...], data: bytes | None, patience_s: float) -> Any:
        self._number += 1
        head = json.dumps([self._number, operation, arguments, int(data is not None)], ensure_ascii=False)
        request = head.encode() + b"\n" + (data or b"")
        output = self._run(b"serve('%s',%d)" % (base64.b64encode(request), zlib.crc32(request)), patience_s)
        reply = output.replace(b"\x1bd", b"\x04").replace(b"\x1be", b"\x1b")  # the agent's escapes
        body, crc = reply[:-_CRC_BYTES], reply[-_CRC_BYTES:]
        if not body or zlib.crc32(body).to_bytes(_CRC_BYTES, "little") != crc:
            raise Garbled
        reply_head, _, content = body.partition(b"\n")
        number, error, value = json.loads(reply_head.decode(errors="replace"))
        if number != self._number:
            self._is_at_repl = False
            raise Garbled
        if error:
            raise OperationFailed(self.port, operation, error)
        return content or value

    def _run(self, code: bytes, patience_s: float) -> bytes:
        self._is_at_repl = False
        with self._line.exchange():
            self._line.exec_raw_no_follow(code)
        with self._line.exchange(patience_s):
            output, error = self._line.follow(None)
        if error:
            self._is_loaded &= b"NameError" not in error and b"KeyError" not in error  # the node was reset
            if fault := _OWN_FAULT.search(error):
                self._faults.append(fault[0])
            raise Garbled
        self._is_at_repl = True
        return bytes(output)
