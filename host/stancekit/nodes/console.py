"""Questions to running firmware. To a node that is at its REPL instead, a question is only a comment."""

import base64
import json
import secrets
import time
import zlib
from collections.abc import Mapping
from typing import Any

from stancekit.nodes import transport
from stancekit.nodes.errors import Garbled

PROMPT = b">>> "
_LEAVE_RAW_REPL = b"\x02"  # where a node would give no sign of life


class AtPrompt(Exception):
    """MicroPython answered, so no firmware is running."""


def ask(line: transport.Transport, request: Mapping[str, object]) -> dict[str, Any]:
    """One try. Raises `Garbled` if no sound answer comes."""
    number = secrets.randbelow(1 << 24)
    text = base64.b64encode(json.dumps({**request, "id": number}, ensure_ascii=False, separators=(",", ":")).encode())
    deadline_s = time.monotonic() + transport.SILENCE_S
    with line.exchange():
        line.discard_input()
        line.serial.write(b"%s\r#%08x%s\r" % (_LEAVE_RAW_REPL, zlib.crc32(text), text))
        has_echo = False
        while (left_s := deadline_s - time.monotonic()) > 0:
            heard = line.read_through((b"\n", PROMPT), left_s)
            has_echo |= text[-16:] in heard  # an earlier prompt may come from before a restart
            if has_echo and heard.endswith(PROMPT):
                raise AtPrompt
            if (reply := _parse(heard)) and reply.pop("id", None) == number:
                return reply
    raise Garbled


def _parse(line: bytes) -> dict[str, Any] | None:
    body = line.strip().partition(b"#")[2]
    try:
        reply = json.loads(body[8:]) if int(body[:8], 16) == zlib.crc32(body[8:]) else None
    except (ValueError, RecursionError):
        return None
    return reply if isinstance(reply, dict) else None
