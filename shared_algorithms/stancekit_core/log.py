"""The .skr log: a preamble, then blocks that each carry their own CRC. docs/reference/node-formats.md is the reference.

A reader skips kinds of block and JSON keys that it does not know, so both can be added within a version.
"""

import json
import struct
from binascii import crc32

from stancekit_core.packing import BLOCK_SAMPLES, LARGEST_PACKED_BYTES, pack_block
from stancekit_core.viper import TYPE_CHECKING, const, ptr16, zeros

if TYPE_CHECKING:
    from collections.abc import Mapping

FORMAT_VERSION = 1
SIGNATURE = b"SKRLOG\n"
MARKER = b"\xb5\x6b"
LARGEST_PAYLOAD_BYTES = 2048
FRAMING_BYTES = const(9)
PAYLOAD_AT = const(5)  # after the marker, the kind and the length

HEADER = ord("H")
SAMPLES = ord("S")
GAP = ord("G")
EXCHANGES = ord("X")
SAMPLE_TIMES = ord("T")
RESULT = ord("R")

SAMPLES_LAYOUT = "<IH"  # first sample and count; the packed samples follow
GAP_LAYOUT = "<II"  # first sample, count
EXCHANGE_LAYOUT = "<4i"  # µs: sent, received by the peer, sent by the peer, received
SAMPLE_TIME_LAYOUT = "<Ii"  # sample, µs

_SAMPLES_HEAD_BYTES = const(6)
_BUFFER_BYTES = const(4800)  # 1.5 s at the worst packing; the IMU's FIFO holds 0.6 s


def largest_log_bytes(samples: int) -> int:
    """A bound on a trial's log: samples that do not pack at all, plus a quarter for everything else."""
    return 15 * samples + 12_288


class LogWriter:
    """Collects blocks in RAM until storage takes them. A block that does not fit is counted and dropped."""

    def __init__(self) -> None:
        self.dropped_blocks = 0
        self._buffer = bytearray(_BUFFER_BYTES)
        self._view = memoryview(self._buffer)
        self._codes = zeros("H", BLOCK_SAMPLES)
        self._taken = 0
        self._sealed = self._end = len(SIGNATURE) + 1
        self._view[: self._end] = SIGNATURE + bytes([FORMAT_VERSION])

    def add_samples(self, first: int, block: ptr16, count: int) -> None:
        """Allocates nothing."""
        if self._has_room(_SAMPLES_HEAD_BYTES + LARGEST_PACKED_BYTES):
            at = self._end + PAYLOAD_AT
            struct.pack_into(SAMPLES_LAYOUT, self._buffer, at, first, count)
            end = pack_block(block, self._codes, self._buffer, at + _SAMPLES_HEAD_BYTES, count)
            self._close_block(SAMPLES, end - at)

    def add_gap(self, first: int, count: int) -> None:
        self.add(GAP, struct.pack(GAP_LAYOUT, first, count))

    def add_json(self, kind: int, fields: "Mapping[str, object]") -> None:
        self.add(kind, json.dumps(fields).encode())

    def add(self, kind: int, payload: "bytes | bytearray") -> None:
        if len(payload) > LARGEST_PAYLOAD_BYTES:
            raise ValueError("block too long")
        if self._has_room(len(payload)):
            at = self._end + PAYLOAD_AT
            self._view[at : at + len(payload)] = payload
            self._close_block(kind, len(payload))

    @property
    def waiting_bytes(self) -> int:
        return self._end - self._taken

    def take(self, most_bytes: int) -> memoryview:
        """The next bytes of the file, to be used before anything more is added."""
        while self._sealed < self._end:  # CRCs wait until now because computing one allocates
            crc_at = self._sealed + PAYLOAD_AT + struct.unpack_from("<H", self._buffer, self._sealed + 3)[0]
            struct.pack_into("<I", self._buffer, crc_at, crc32(self._view[self._sealed : crc_at]))
            self._sealed = crc_at + 4
        piece = self._view[self._taken : min(self._taken + most_bytes, self._end)]
        self._taken += len(piece)
        if self._taken == self._end:
            self._taken = self._sealed = self._end = 0
        return piece

    def _has_room(self, payload_bytes: int) -> bool:
        needed = payload_bytes + FRAMING_BYTES
        if self._end + needed > _BUFFER_BYTES and self._taken:  # only when storage has fallen behind
            self._view[: self.waiting_bytes] = self._view[self._taken : self._end]
            self._taken, self._sealed, self._end = 0, self._sealed - self._taken, self.waiting_bytes
        if self._end + needed > _BUFFER_BYTES:
            self.dropped_blocks += 1
            return False
        return True

    def _close_block(self, kind: int, payload_bytes: int) -> None:
        struct.pack_into("<2sBH", self._buffer, self._end, MARKER, kind, payload_bytes)
        self._end += payload_bytes + FRAMING_BYTES
