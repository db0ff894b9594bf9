"""Two nodes agree on a secret over the air. Whoever is in range at that moment is trusted."""

from stancekit_core.keys import KEY_BYTES
from stancekit_core.viper import TYPE_CHECKING, const
from stancekit_core.x25519 import BASE_POINT, x25519
from stancekit_node.pairing import Pairing

if TYPE_CHECKING:
    from stancekit_node.parts import Parts

_OFFER = const(b"SKP1")  # then the side, the public key and, once the other's offer has been heard, a proof
_KEY_AT = len(_OFFER) + 1
_PROOF_AT = _KEY_AT + KEY_BYTES
_GIVE_UP = const(b"SKP0")
_GIVE_UP_MS = const(1000)
_WINDOW_MS = const(30_000)
_OFFER_EVERY_MS = const(120)
_PACKETS_PER_POLL = const(16)
_LINGER_MS = const(3000)  # for the other node to hear our proof, and for us to hear a rival


def pair(parts: "Parts", is_sacrum: bool, channel: int) -> "Pairing | None":
    """Find the one node of the other role that is pairing too. None if there is none, or more than one."""
    parts.radio.connect(channel)
    private = parts.random_bytes(KEY_BYTES)  # after the radio is on, which makes the chip's numbers random
    offer = _OFFER + bytes([is_sacrum]) + x25519(private, BASE_POINT, lambda: parts.tick(None, 0))
    wanted = _OFFER + bytes([not is_sacrum])
    pairing, their_key, is_proven, heard = None, b"", False, b""
    deadline_ms = parts.tick(None) + _WINDOW_MS
    while parts.tick(None, _OFFER_EVERY_MS) < deadline_ms:
        parts.radio.send(offer + (pairing.proof(is_sacrum) if pairing else b""))
        for _ in range(_PACKETS_PER_POLL):
            received = parts.radio.receive()
            if not received:
                break
            sender, packet, _ = received
            if packet == _GIVE_UP:
                return None
            if packet[: len(_OFFER)] != _OFFER or len(packet) < _PROOF_AT:
                continue
            heard = heard or bytes(sender)
            if sender != heard:  # a third node, of either role
                return _give_up(parts)
            if packet[:_KEY_AT] != wanted:
                continue
            if not pairing:
                their_key = packet[_KEY_AT:_PROOF_AT]
                secret = x25519(private, their_key, lambda: parts.tick(None, 0))
                if not any(secret):  # a key chosen so that anyone knows the secret
                    return None
                pairing = Pairing(sender, secret)
            if packet[_KEY_AT:_PROOF_AT] != their_key:
                return _give_up(parts)
            if not is_proven and packet[_PROOF_AT:] == pairing.proof(not is_sacrum):
                is_proven, deadline_ms = True, parts.uptime.now_ms() + _LINGER_MS
    return pairing if is_proven else None


def _give_up(parts: "Parts") -> "Pairing | None":
    """Tell the other node too. It may not have heard the rival, and would keep a secret that this one drops."""
    deadline_ms = parts.tick(None) + _GIVE_UP_MS
    while parts.tick(None, _OFFER_EVERY_MS) < deadline_ms:
        parts.radio.send(_GIVE_UP)
    return None
