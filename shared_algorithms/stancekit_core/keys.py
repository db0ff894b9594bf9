"""Message tags and derived keys, which MicroPython does not provide."""

from hashlib import sha256

from stancekit_core.viper import const

KEY_BYTES = 32

_HASH_BLOCK_BYTES = const(64)
_INNER_PAD = int.from_bytes(b"\x36" * _HASH_BLOCK_BYTES, "little")
_OUTER_PAD = int.from_bytes(b"\x5c" * _HASH_BLOCK_BYTES, "little")


def hmac_sha256(key: bytes, message: bytes) -> bytes:
    """RFC 2104, for a key of at most 64 bytes."""
    key_bits = int.from_bytes(key, "little")
    for pad in (_INNER_PAD, _OUTER_PAD):
        message = sha256((key_bits ^ pad).to_bytes(_HASH_BLOCK_BYTES, "little") + message).digest()
    return message
