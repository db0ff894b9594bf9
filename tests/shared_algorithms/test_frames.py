import hmac
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit_core.frames import LARGEST_PAYLOAD_BYTES, Channel
from stancekit_core.keys import hmac_sha256
from stancekit_core.x25519 import BASE_POINT, x25519

KEY = bytes(range(32))


def channel(is_sacrum, seed, key=KEY):
    return Channel(key, is_sacrum, random.Random(seed).randbytes)


def greet(first, second):
    """Returns the frames that `first` sent."""
    sent = []
    for _ in range(3):
        sent.append(first.seal(1, b"hello"))
        second.open(sent[-1])
        first.open(second.seal(1, b"hello"))
    return sent


def test_x25519_gives_the_shared_secret_of_rfc_7748():
    alice = bytes.fromhex("77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a")
    bob = bytes.fromhex("5dab087e624a8a4b79e17f8b83800ee66f3bb1292618b6fd1c2f8b27ff88e0eb")
    secret = bytes.fromhex("4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742")
    assert x25519(alice, x25519(bob, BASE_POINT)) == secret == x25519(bob, x25519(alice, BASE_POINT))


@given(st.binary(max_size=64), st.binary(max_size=250))
def test_the_tag_is_the_standard_librarys_hmac(key, message):
    assert hmac_sha256(key, message) == hmac.digest(key, message, "sha256")


def test_the_longest_frame_fits_a_packet_and_is_accepted_once():
    sacrum, tibia = channel(True, 1), channel(False, 2)
    greet(sacrum, tibia)
    frame = sacrum.seal(4, bytes(LARGEST_PAYLOAD_BYTES))
    assert len(frame) == 250
    assert sacrum.open(frame) is None, "reflected"
    assert tibia.open(frame) == (4, bytes(LARGEST_PAYLOAD_BYTES))
    assert tibia.open(frame) is None
    with pytest.raises(ValueError, match="too long"):
        sacrum.seal(4, bytes(LARGEST_PAYLOAD_BYTES + 1))


@pytest.mark.parametrize("rebooted", ["sender", "receiver"])
def test_frames_from_before_a_reboot_are_never_accepted_again(rebooted):
    sacrum, tibia = channel(True, 1), channel(False, 2)
    recorded = [*greet(sacrum, tibia), sacrum.seal(4, b"never delivered")]
    if rebooted == "sender":
        sacrum = channel(True, 3)
    else:
        tibia = channel(False, 3)
    greet(sacrum, tibia)
    assert [tibia.open(frame) for frame in recorded] == [None] * 4
    assert tibia.open(sacrum.seal(4, b"new")) == (4, b"new")


def test_another_pairs_node_is_not_heard():
    stranger, tibia = channel(True, 1, bytes(32)), channel(False, 2)
    greet(stranger, tibia)
    assert tibia.peer_sessions == 0


@settings(max_examples=100)
@given(st.integers(0, 40), st.integers(0, 40), st.binary(max_size=250))
def test_a_damaged_frame_changes_nothing(start, size, replacement):
    sacrum, tibia = channel(True, 1), channel(False, 2)
    greet(sacrum, tibia)
    frame, before = sacrum.seal(4, b"some message"), dict(vars(tibia))
    damaged = frame[:start] + replacement + frame[start + size :]
    if damaged != frame:
        assert tibia.open(damaged) is None
        assert vars(tibia) == before
    assert tibia.open(frame) == (4, b"some message")
