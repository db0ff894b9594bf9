"""ESP-NOW with one peer, as packets that may be lost. No radio fault is raised to the caller."""

from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from stancekit_node.ports import EspNow, Wlan
    from stancekit_node.uptime import Uptime

BROADCAST = b"\xff" * 6
RECEIVE_BUFFER_BYTES = 3072  # a second of traffic; the default holds two packets
_MOST_UNANSWERED = const(4)  # once the driver's queue is full, a send blocks for longer than the IMU's FIFO lasts


class Radio:
    def __init__(self, wlan: "Wlan", espnow: "EspNow", uptime: "Uptime", largest_packet_bytes: int) -> None:
        self._wlan, self._espnow, self._uptime = wlan, espnow, uptime
        # Through MicroPython 1.28, recvinto refuses a buffer of any other size.
        self._slots: list[Any] = [None, bytearray(largest_packet_bytes), 0, 0]
        self._channel, self._peer, self._keys = 1, BROADCAST, b""

    def connect(self, channel: int, peer: bytes = BROADCAST, keys: bytes = b"") -> None:
        """Talk to `peer` from now on, encrypted if `keys` holds the primary and the local key."""
        self._channel, self._peer, self._keys = channel, peer, keys
        self.restart()

    def restart(self) -> None:
        espnow = self._espnow
        try:
            espnow.active(False)
            self._wlan.active(True)
            self._wlan.config(channel=self._channel, pm=self._wlan.PM_NONE)
            espnow.config(rxbuf=RECEIVE_BUFFER_BYTES)
            espnow.active(True)
            if self._keys:
                espnow.set_pmk(self._keys[:16])
                espnow.add_peer(self._peer, self._keys[16:])
            else:
                espnow.add_peer(self._peer)
        except (OSError, MemoryError):
            pass  # the silence that follows brings another restart

    def send(self, packet: bytes) -> None:
        try:
            counts = self._espnow.stats()
            if counts[0] - counts[1] < _MOST_UNANSWERED:
                self._espnow.send(self._peer, packet, False)
        except OSError:
            pass

    def rssi_dbm(self) -> int:
        """Of the last packet."""
        return int(self._slots[2])

    def receive(self) -> "tuple[bytes, bytes, int] | None":
        """The sender, the packet and when it arrived, in µs."""
        slots = self._slots
        try:
            size = self._espnow.recvinto(slots, 0)
        except OSError:
            return None
        except ValueError:  # the receive buffer has lost its place
            self.restart()
            return None
        return (slots[0], bytes(slots[1][:size]), self._uptime.stamp_us(slots[3])) if size else None
