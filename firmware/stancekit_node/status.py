"""What an idle node tells a computer about itself. Imported only then, because the heap is small."""

import os
from binascii import hexlify

from stancekit_core.viper import TYPE_CHECKING
from stancekit_node import VERSION
from stancekit_node.storage import TRIALS_PATH

if TYPE_CHECKING:
    from typing import Any

    from stancekit_node.link import Link
    from stancekit_node.parts import Parts
    from stancekit_node.settings import Settings


def describe(parts: "Parts", settings: "Settings", link: "Link | None") -> "dict[str, Any]":
    flash = os.statvfs(".")
    return {
        "firmware": VERSION,
        "role": settings.role,
        "forward": settings.forward,
        "channel": settings.channel,
        "protocol": settings.protocol,
        "trial_s": settings.trial_s,
        "settings_complaints": settings.complaints,
        "calibrated": any(settings.acc_offset_ug),
        "time": parts.utc_now(),
        "peer": hexlify(link.peer).decode() if link else None,
        "link": bool(link and link.is_up),
        "trials": len(os.listdir(TRIALS_PATH)) if TRIALS_PATH in os.listdir() else 0,
        "free_bytes": flash[0] * flash[4],
    }


def describe_link(parts: "Parts", link: "Link") -> "dict[str, Any]":
    """The numbers compare only within a `session`."""
    return {
        "session": link.channel.peer_sessions,
        "heard": link.heard_frames,
        "peer_sent": link.channel.peer_frames,
        "rssi_dbm": parts.radio.rssi_dbm(),
        "exchange": link.last_exchange,
    }
