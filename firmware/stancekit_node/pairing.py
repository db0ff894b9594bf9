"""pairing.json: the other node's address, and the secret that the two share."""

import json
import os
from binascii import hexlify, unhexlify

from stancekit_core.keys import KEY_BYTES, hmac_sha256
from stancekit_node.settings import FORMAT_VERSION, read_json

PAIRING_PATH = "pairing.json"


class Pairing:
    def __init__(self, peer: bytes, secret: bytes) -> None:
        self.peer, self._secret = peer, secret
        self.radio_keys = hmac_sha256(secret, b"radio")
        self.frame_key = hmac_sha256(secret, b"frames")

    def proof(self, is_sacrum: bool) -> bytes:
        return hmac_sha256(self._secret, b"sacrum" if is_sacrum else b"tibia")

    def to_json(self) -> str:
        peer, secret = hexlify(self.peer).decode(), hexlify(self._secret).decode()
        return json.dumps({"version": FORMAT_VERSION, "peer": peer, "secret": secret})

    def save(self) -> None:
        """A power cut leaves the old pairing or the new one."""
        with open(PAIRING_PATH + ".new", "w") as file:
            file.write(self.to_json())
        os.rename(PAIRING_PATH + ".new", PAIRING_PATH)


def load_pairing() -> "Pairing | None":
    try:
        fields = read_json(PAIRING_PATH)
        peer, secret = unhexlify(fields["peer"]), unhexlify(fields["secret"])
    except (ValueError, KeyError, TypeError):
        return None
    return Pairing(peer, secret) if (len(peer), len(secret)) == (6, KEY_BYTES) else None
