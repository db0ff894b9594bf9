"""ESP-NOW between two nodes: delay, jitter, loss, keys and a receive buffer that can overflow."""

import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from stancekit.sim.nodes.guest import wire
from stancekit.sim.nodes.process import Request

BROADCAST = b"\xff" * 6
# Mean and standard deviation, from the sacrum node and to it, as published for one ESP-NOW pair (PMC10909231).
LATENCY_S = ((0.0020, 0.0008), (0.0032, 0.0007))
_BYTE_S = 8e-6
_PACKET_OVERHEAD_BYTES = 13


@dataclass(frozen=True)
class Packet:
    """`keys` is empty for a plain packet. Encryption is modelled only as needing the same keys."""

    sent_s: float
    sender: bytes
    receiver: bytes
    data: bytes
    channel: int = 1
    keys: bytes = b""


class Air:
    """`extra_delay_s` adds to a packet's latency. Each of `listeners` sees every packet sent, lost or not."""

    def __init__(self, loss: float, seed: int) -> None:
        self.loss = loss
        self.latency_s = LATENCY_S
        self.extra_delay_s: Callable[[Packet], float] = lambda packet: 0.0
        self.listeners: list[Callable[[Packet], None]] = []
        self.radios: list[Radio] = []
        self._random = random.Random(seed)

    def send(self, packet: Packet) -> None:
        for listener in self.listeners:
            listener(packet)
        for index, radio in enumerate(self.radios):
            if radio.address == packet.sender or packet.receiver not in (radio.address, BROADCAST):
                continue
            if self._random.random() >= self.loss:
                latency_s = max(self._random.gauss(*self.latency_s[index == 0]), _BYTE_S * len(packet.data))
                radio.expect(packet, packet.sent_s + latency_s + self.extra_delay_s(packet))


class Radio:
    """One node's. `is_deaf` and `is_buffer_damaged` are faults that last until ESP-NOW is activated again."""

    def __init__(self, air: Air, address: bytes) -> None:
        self.address = address
        self.activations = 0
        self.received: deque[bytes] = deque()
        self._air = air
        self._on_the_way: deque[tuple[float, Packet]] = deque()
        self._channel = 0
        self.switch(False)
        air.radios.append(self)

    def switch(self, on: bool, buffer_bytes: int = 0) -> None:
        self.activations += on
        self.is_deaf = self.is_buffer_damaged = False
        self.received.clear()
        self._buffer_bytes = buffer_bytes if on else 0
        self._primary_key = b""
        self._peer_keys: dict[bytes, bytes] = {}

    def serve(self, request: Request, now_s: float) -> None:
        operation, first, second, data = request
        if operation == wire.WLAN:
            self._channel = 0 if second else first  # a radio that saves power hears nothing
        elif operation == wire.RADIO_ACTIVE:
            self.switch(bool(first), second)
        elif operation == wire.SET_PRIMARY_KEY:
            self._primary_key = data
        elif operation == wire.ADD_PEER:
            self._peer_keys[data[:6]] = data[6:] and self._primary_key + data[6:]
        elif self._channel:
            self._air.send(Packet(now_s, self.address, data[:6], data[6:], self._channel, self._peer_keys[data[:6]]))

    def expect(self, packet: Packet, arrival_s: float) -> None:
        """Packets arrive in the order they were sent."""
        self._on_the_way.append((max(arrival_s, self._on_the_way[-1][0] if self._on_the_way else 0.0), packet))

    def collect(self, now_s: float, stamp_ms: Callable[[float], int]) -> None:
        """Put what has arrived into the receive buffer, each packet behind its 32-bit stamp and its sender."""
        while self._on_the_way and self._on_the_way[0][0] <= now_s:
            arrival_s, packet = self._on_the_way.popleft()
            is_readable = packet.channel == self._channel and packet.keys in (b"", self._peer_keys.get(packet.sender))
            used = sum(len(each) + 3 for each in self.received) + len(packet.data) + _PACKET_OVERHEAD_BYTES
            if is_readable and not self.is_deaf and used < self._buffer_bytes:
                stamp = (stamp_ms(arrival_s) & 0xFFFFFFFF).to_bytes(4, "little")
                self.received.append(stamp + packet.sender + packet.data)
