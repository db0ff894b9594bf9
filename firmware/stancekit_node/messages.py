"""What the nodes say to each other about a trial. docs/reference/node-formats.md lists the fields."""

import json
import struct

from stancekit_core.viper import TYPE_CHECKING, const, ptr32
from stancekit_node.link import MESSAGE

if TYPE_CHECKING:
    from typing import Any

    from stancekit_node.link import Link

REQUEST, START, READY, STOP, SEND_TILT, RESULT = "request", "start", "ready", "stop", "send_tilt", "result"
LABEL = "label"
CHUNK_SAMPLES = 48

_CHUNK_HEAD = const("<16sH")  # the trial, and the first sample's number; 32-bit values follow
_CHUNK_HEAD_BYTES = const(18)


def send(link: "Link", kind: str, trial: "str | None", fields: "dict[str, Any]", patience_ms: int) -> None:
    message = {"type": kind, "trial": trial}
    message.update(fields)
    link.send(MESSAGE, json.dumps(message, separators=(",", ":")).encode(), patience_ms)


def pack_chunk(trial: str, series: ptr32, first: int, end: int) -> bytes:
    return struct.pack(_CHUNK_HEAD, trial.encode(), first) + bytes(series[first:end])


def unpack_chunk(trial: str, chunk: bytes, series: ptr32) -> "tuple[int, int] | None":
    """Copy a chunk of this trial into the ring `series`, and return where it starts and ends."""
    owner, first = struct.unpack_from(_CHUNK_HEAD, chunk)
    count = (len(chunk) - _CHUNK_HEAD_BYTES) // 4
    if owner != trial.encode():
        return None
    for offset, value in enumerate(struct.unpack_from(f"<{count}i", chunk, _CHUNK_HEAD_BYTES)):
        series[(first + offset) % len(series)] = value
    return first, first + count
