"""Logs from the simulated nodes, and altered copies of them."""

import json
import struct
import zlib
from functools import cache

from stancekit_core import log
from stancekit_core.log_reading import intact_blocks
from tests.support.nodes import trial, worn_nodes, worst_clocks


@cache
def trial_logs(seed=0, trial_s=10):
    """The sacrum's and the tibia's, from the worst clocks and 30 % loss."""
    with worn_nodes(*worst_clocks(trial_s), packet_loss=0.3, seed=seed) as pair:
        return tuple(trial(pair).files)


def write_logs(folder, contents):
    folder.mkdir(exist_ok=True)
    paths = [folder / "sacrum.skr", folder / "tibia.skr"]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content)
    return paths


def rewritten(content, kind, change):
    """Each payload of a kind goes through `change`, which may return None to leave it out. The CRCs hold."""
    result = content[:8]
    for each, payload in intact_blocks(content):
        if (payload := change(payload) if each == kind else payload) is not None:
            block = log.MARKER + struct.pack("<BH", each, len(payload)) + payload
            result += block + struct.pack("<I", zlib.crc32(block))
    return result


def with_fields(content, kind, **fields):
    return rewritten(content, kind, lambda payload: json.dumps(json.loads(payload) | fields).encode())
