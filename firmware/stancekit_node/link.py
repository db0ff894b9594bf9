"""The link to the paired node: a heartbeat that also carries the clocks, and acknowledged messages."""

import struct

from stancekit_core.clock import PeerClock
from stancekit_core.frames import Channel
from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from stancekit_node.radio import Radio
    from stancekit_node.uptime import Uptime

_BEAT = const(1)
_ACKNOWLEDGEMENT = const(2)
LIVE = 3  # sent once
MESSAGE, TILT = 4, 5  # sent until acknowledged

SILENCE_MS = 2000

# µs: sent now; the peer's last beat as sent, and as received. Equal lengths both ways keep airtime equal.
_BEAT_LAYOUT = const("<3q")
_LONGEST_ECHO_US = const(500_000)
_BEAT_MS = const(80)
_QUICK_BEAT_MS = const(20)  # quick, if polled that often, until the clock fit knows its slope
_LEAST_EXCHANGES = const(4)
_AMPLE_EXCHANGES = const(400)
_STALE_CLOCK_MS = const(30_000)
_RESEND_MS = const(30)
_PACKETS_PER_POLL = const(24)
_INBOX_SIZE = const(4)


class Link:
    """`breaks` counts the silences and the peer's reboots. `exchanges`, if a list, collects clock evidence."""

    def __init__(self, radio: "Radio", uptime: "Uptime", peer: bytes, channel: Channel) -> None:
        self.peer = peer
        self.clock = PeerClock()
        self.breaks = 0
        self.exchanges: list[tuple[int, int, int, int]] | None = None
        self.inbox: list[tuple[int, bytes]] = []
        self.live: bytes | None = None
        self._radio, self._uptime, self.channel = radio, uptime, channel
        self._outbox: list[tuple[int, bytes, int]] = []
        self._is_heard = False
        self._peer_sessions = self._sent_number = self._received_number = 0
        self._peer_beat = (0, 0)
        self.heard_frames = 0
        self.last_exchange: tuple[int, int, int, int] | None = None
        self._quiet_since_ms = self._synced_ms = self._beat_due_ms = self._resend_due_ms = uptime.now_ms()

    @property
    def is_up(self) -> bool:
        is_fresh = self._quiet_since_ms - self._synced_ms < _STALE_CLOCK_MS
        return self._is_heard and is_fresh and self.clock.fit.count >= _LEAST_EXCHANGES

    @property
    def is_sending(self) -> bool:
        return bool(self._outbox)

    def send(self, kind: int, payload: bytes, patience_ms: int) -> None:
        """Queue a message. It arrives once and in order, or is given up after `patience_ms`."""
        self._sent_number += 1
        numbered = struct.pack("<I", self._sent_number) + payload
        self._outbox.append((kind, numbered, self._uptime.now_ms() + patience_ms))
        self._resend(self._uptime.now_ms())

    def send_once(self, kind: int, payload: bytes) -> None:
        self._radio.send(self.channel.seal(kind, payload))

    def poll(self, now_ms: int) -> None:
        if now_ms >= self._beat_due_ms:  # first, so that it does not queue behind our other frames
            is_settling = self._is_heard and self.clock.fit.count < _AMPLE_EXCHANGES
            self._beat_due_ms = now_ms + (_QUICK_BEAT_MS if is_settling else _BEAT_MS)
            self.send_once(_BEAT, struct.pack(_BEAT_LAYOUT, self._uptime.now_us(), *self._peer_beat))
        for _ in range(_PACKETS_PER_POLL):
            received = self._radio.receive()
            if not received:
                break
            frame = self.channel.open(received[1]) if received[0] == self.peer else None
            if frame:
                if self.channel.peer_sessions != self._peer_sessions:
                    self._forget_peer()
                self._is_heard, self._quiet_since_ms = True, now_ms
                self.heard_frames += 1
                self._handle(frame[0], frame[1], received[2])
        if now_ms - self._quiet_since_ms >= SILENCE_MS:
            self.breaks += self._is_heard
            self._is_heard, self._quiet_since_ms = False, now_ms
            self._radio.restart()  # a receiver can go deaf while its sends still succeed
        self._resend(now_ms)

    def _forget_peer(self) -> None:
        """It has rebooted, so its clock and its numbering have started again."""
        self._peer_sessions = self.channel.peer_sessions
        self.clock = PeerClock()
        self.breaks += 1
        self._received_number, self._peer_beat, self.last_exchange = 0, (0, 0), None
        self._outbox.clear()

    def _handle(self, kind: int, payload: bytes, received_us: int) -> None:
        if kind == _BEAT and len(payload) == struct.calcsize(_BEAT_LAYOUT):
            peer_sent_us, sent_us, peer_received_us = struct.unpack(_BEAT_LAYOUT, payload)
            self._peer_beat = peer_sent_us, received_us
            exchange = sent_us, peer_received_us, peer_sent_us, received_us
            if sent_us and 0 < received_us - sent_us < _LONGEST_ECHO_US:
                self.last_exchange = exchange
                if self.clock.add(*exchange):
                    self._synced_ms = self._quiet_since_ms
                if self.exchanges is not None:
                    self.exchanges.append(exchange)
        elif kind == _ACKNOWLEDGEMENT:
            if self._outbox and self._outbox[0][1][:4] == payload:
                self._outbox.pop(0)
                self._resend_due_ms = 0
        elif kind == LIVE:
            self.live = payload
        elif kind in (MESSAGE, TILT) and len(self.inbox) < _INBOX_SIZE:
            number = int.from_bytes(payload[:4], "little")
            if number > self._received_number:
                self._received_number = number
                self.inbox.append((kind, payload[4:]))
            self.send_once(_ACKNOWLEDGEMENT, payload[:4])

    def _resend(self, now_ms: int) -> None:
        while self._outbox and now_ms > self._outbox[0][2]:
            self._outbox.pop(0)
        if self._outbox and now_ms >= self._resend_due_ms:
            self._resend_due_ms = now_ms + _RESEND_MS
            self.send_once(self._outbox[0][0], self._outbox[0][1])
