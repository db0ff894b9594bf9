"""Key agreement, which MicroPython does not provide."""

from stancekit_core.keys import KEY_BYTES
from stancekit_core.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable

BASE_POINT = b"\x09" + bytes(KEY_BYTES - 1)

_PRIME = (1 << 255) - 19


def x25519(private: bytes, point: bytes, pause: "Callable[[], object]" = lambda: None) -> bytes:
    """RFC 7748. It is not constant in time, so each private key is used for one pairing only.

    `pause` is called at every bit, so that a slow node can feed its watchdog.
    """
    scalar = (int.from_bytes(private, "little") & ((1 << 254) - 8)) | (1 << 254)
    base = int.from_bytes(point, "little") & ((1 << 255) - 1)
    low, high = (1, 0), (base, 1)
    for bit in range(254, -1, -1):
        pause()
        if (scalar >> bit) & 1:
            high, low = _ladder_step(high, low, base)
        else:
            low, high = _ladder_step(low, high, base)
    return (low[0] * pow(low[1], _PRIME - 2, _PRIME) % _PRIME).to_bytes(KEY_BYTES, "little")


def _ladder_step(
    point: "tuple[int, int]", other: "tuple[int, int]", base: int
) -> "tuple[tuple[int, int], tuple[int, int]]":
    """Twice `point`, and its sum with `other`, as projective x and z."""
    plus, minus = point[0] + point[1], point[0] - point[1]
    plus_2, minus_2 = plus * plus % _PRIME, minus * minus % _PRIME
    spread = plus_2 - minus_2
    left, right = (other[0] - other[1]) * plus % _PRIME, (other[0] + other[1]) * minus % _PRIME
    doubled = plus_2 * minus_2 % _PRIME, spread * (plus_2 + 121665 * spread) % _PRIME
    return doubled, ((left + right) ** 2 % _PRIME, base * (left - right) ** 2 % _PRIME)
