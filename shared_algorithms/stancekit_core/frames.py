"""Radio frames between two paired nodes, and which of them to believe.

The radio encrypts traffic between peers, but it also hands over plain packets from anyone. So each frame
ends in a tag made with the pair's key. A node numbers its frames within a session, which lasts until it
reboots. It accepts a new session only from a frame that repeats its own current challenge, and then
changes the challenge, so no recorded frame is ever accepted twice.
"""

import struct

from stancekit_core.keys import hmac_sha256
from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

PROTOCOL_VERSION = 1
LARGEST_FRAME_BYTES = 250

_HEAD = const("<BBB4s4s4sI")  # version, kind, sender is the sacrum, session, challenge, peer's challenge, number
HEAD_BYTES = 19
_TAG_BYTES = const(8)
LARGEST_PAYLOAD_BYTES = LARGEST_FRAME_BYTES - HEAD_BYTES - _TAG_BYTES


class Channel:
    """One node's end. `peer_sessions` counts the peer's sessions, so it rises when the peer has rebooted.

    `peer_frames` is the number of the last frame that came in this session.
    """

    def __init__(self, key: bytes, is_sacrum: bool, random_bytes: "Callable[[int], bytes]") -> None:
        self.peer_sessions = 0
        self._key, self._side, self._random_bytes = key, int(is_sacrum), random_bytes
        self._session, self._challenge = random_bytes(4), random_bytes(4)
        self._peer_session, self._peer_challenge = b"", bytes(4)
        self._sent = self.peer_frames = 0

    def seal(self, kind: int, payload: bytes) -> bytes:
        if len(payload) > LARGEST_PAYLOAD_BYTES:
            raise ValueError("payload too long")
        self._sent += 1
        nonces = self._session, self._challenge, self._peer_challenge
        body = struct.pack(_HEAD, PROTOCOL_VERSION, kind, self._side, *nonces, self._sent) + payload
        return body + hmac_sha256(self._key, body)[:_TAG_BYTES]

    def open(self, frame: bytes) -> "tuple[int, bytes] | None":
        """The kind and payload of a new frame from the peer, or None for anything else."""
        body, tag = frame[:-_TAG_BYTES], frame[-_TAG_BYTES:]
        if len(body) < HEAD_BYTES or tag != hmac_sha256(self._key, body)[:_TAG_BYTES]:
            return None
        version, kind, side, session, challenge, answer, number = struct.unpack_from(_HEAD, body)
        if version != PROTOCOL_VERSION or side == self._side:
            return None
        if session == self._peer_session:
            if number <= self.peer_frames:
                return None
        elif answer == self._challenge:
            self._peer_session, self._challenge = session, self._random_bytes(4)
            self.peer_sessions += 1
        else:
            self._peer_challenge = challenge  # so that a peer that has just booted can accept our next frame
            return None
        self._peer_challenge, self.peer_frames = challenge, number
        return kind, body[HEAD_BYTES:]
