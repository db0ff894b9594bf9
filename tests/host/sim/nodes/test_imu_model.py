"""The register model against the figures in ST's documents, without the firmware's driver."""

import struct

import pytest

from stancekit.sim.nodes.imu import ImuTraits, Lsm6dsox


def started(registers, **traits):
    imu = Lsm6dsox(ImuTraits(**traits), seed=0)
    imu.power(True, 0.0)
    for register, value in registers.items():
        imu.write(register, bytes([value]), 0.1)
    return imu


def test_it_answers_only_after_turning_on():
    imu = started({})
    with pytest.raises(OSError, match="no acknowledge"):
        imu.read(0x0F, 1, 0.02)
    assert imu.read(0x0F, 4, 0.04) == bytes([0x6C, 0, 0, 0x04])


@pytest.mark.parametrize(
    ("part", "code", "counts"),
    [
        ("lsm6dsox", 0, 16393),
        ("lsm6dsox", 1, 2049),
        ("lsm6dsox", 2, 8197),
        ("lsm6dsox", 3, 4098),
        ("lsm6dso32", 2, 4098),
    ],
)
def test_one_g_in_each_range(part, code, counts):
    assert struct.unpack("<3h", started({0x10: 0x40 | code << 2}, part=part).read(0x28, 6, 1.0)) == (0, 0, counts)


@pytest.mark.parametrize(("stamp_code", "full_after_s"), [(0, 0.614), (3, 0.605), (2, 0.578), (1, 0.410)])
def test_the_fifo_overruns_when_its_512_words_are_full(stamp_code, full_after_s):
    imu = started({0x19: 0x20, 0x10: 0x60, 0x11: 0x60, 0x09: 0x66, 0x0A: stamp_code << 6 | 6})
    flags = [imu.read(0x3A, 2, 0.1 + full_after_s + offset_s)[1] & 0x08 for offset_s in (-0.004, 0.004, 0.004)]
    assert flags == [0, 0x08, 0], "latched until read"
    tags = imu.read(0x78, 7 * 512, 0.104 + full_after_s)[::7]
    assert all(tag.bit_count() % 2 == 0 and tag >> 3 in (1, 2, 4) for tag in tags)


def test_the_timestamp_and_the_trim_follow_the_oscillator():
    imu = started({0x19: 0x20}, clock_error_pct=-3)
    assert int.from_bytes(imu.read(0x40, 4, 10.1), "little") == pytest.approx(0.97 * 10 / 25e-6, abs=1)
    assert struct.unpack("b", imu.read(0x63, 1, 10.1)) == (-20,)
