"""What a trial's log says besides its samples: the header, the clock evidence and the result."""

import struct
from binascii import hexlify

from stancekit_core import log
from stancekit_core.clock import RATE_HZ
from stancekit_core.sway import ALGORITHM_VERSION
from stancekit_core.track import ACC_UG_PER_COUNT, GYR_UDPS_PER_COUNT
from stancekit_core.viper import TYPE_CHECKING, const
from stancekit_node import VERSION
from stancekit_node.settings import SACRUM
from stancekit_node.storage import LogFile

if TYPE_CHECKING:
    from typing import Any

    from stancekit_node.link import Link
    from stancekit_node.parts import Parts
    from stancekit_node.settings import Settings

_EXCHANGES_PER_BLOCK = const(8)
_SAMPLE_TIME_MS = const(1000)


def trial_header(parts: "Parts", settings: "Settings", link: "Link", plan: "dict[str, Any]") -> "dict[str, Any]":
    """The two origins are the trial's start as this node's clock and the peer's were expected to show it."""
    start_us, leads = plan["start_us"], settings.role == SACRUM
    return {
        "trial": plan["trial"],
        "condition": plan["condition"],
        "subject": plan.get("subject"),
        "started": plan.get("started"),
        "samples": plan["samples"],
        "rate_hz": RATE_HZ,
        "role": settings.role,
        "forward": settings.forward,
        "acc_ug_per_count": ACC_UG_PER_COUNT,
        "gyr_udps_per_count": GYR_UDPS_PER_COUNT,
        "acc_offset_ug": settings.acc_offset_ug,
        "acc_gain_ppm": settings.acc_gain_ppm,
        "origin_us": start_us if leads else link.clock.local_us(start_us),
        "peer_origin_us": link.clock.peer_us(start_us) if leads else start_us,
        "firmware": VERSION,
        "algorithm": ALGORITHM_VERSION,
        "peer": hexlify(link.peer).decode(),
        "board": parts.board,
        "battery_mv": parts.battery_mv(),
        "settings_complaints": settings.complaints,
    }


class TrialLog:
    def __init__(self, header: "dict[str, Any]", link: "Link") -> None:
        self.file = LogFile(header["samples"])
        self._header = header
        header["number"] = self.file.number
        self._link, self._clock = link, link.clock
        self._origin_us, self._peer_origin_us = header["origin_us"], header["peer_origin_us"]
        self.file.writer.add_json(log.HEADER, self._header)
        self._sample_time_due_ms = 0
        link.exchanges = []

    def step(self, now_ms: int, sample_time: "tuple[int, int] | None") -> None:
        writer, exchanges = self.file.writer, self._link.exchanges
        if self._link.clock is not self._clock:  # the peer rebooted: its new clock says nothing of this trial
            exchanges = self._link.exchanges = None
        if exchanges and len(exchanges) >= _EXCHANGES_PER_BLOCK:
            writer.add(log.EXCHANGES, b"".join([self._pack(*exchange) for exchange in exchanges]))
            exchanges.clear()
        if now_ms >= self._sample_time_due_ms:
            self._sample_time_due_ms = now_ms + _SAMPLE_TIME_MS
            if sample_time and sample_time[0]:
                sample, taken_us = sample_time
                writer.add(log.SAMPLE_TIMES, struct.pack(log.SAMPLE_TIME_LAYOUT, sample, taken_us - self._origin_us))
        self.file.step(now_ms)

    def end_samples(self) -> None:
        self._link.exchanges = None
        self.file.sync()

    def close(self, result: "dict[str, Any] | None", keep: bool) -> None:
        self.end_samples()
        if result:
            self.file.writer.add_json(log.HEADER, self._header)  # again: without it no sample can be read
            self.file.writer.add_json(log.RESULT, result)
        self.file.close(keep)

    def _pack(self, sent_us: int, peer_received_us: int, peer_sent_us: int, received_us: int) -> bytes:
        own, peer = self._origin_us, self._peer_origin_us
        times_us = sent_us - own, peer_received_us - peer, peer_sent_us - peer, received_us - own
        return struct.pack(log.EXCHANGE_LAYOUT, *times_us)
