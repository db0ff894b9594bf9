"""The body frame in integers: up from gravity, forward from the stated axis. Unbounded, so no overflow."""

from stancekit_core.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Sequence

FORWARD_AXES = ("+x", "-x", "+y", "-y", "+z", "-z")


def isqrt(value: int) -> int:
    """MicroPython has no `math.isqrt`."""
    root, better = value, (value + 1) // 2
    while better < root:
        root, better = better, (better + value // better) // 2
    return root


def dot(first: "Sequence[int]", second: "Sequence[int]") -> int:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(first: "Sequence[int]", second: "Sequence[int]") -> "list[int]":
    return [first[axis - 2] * second[axis - 1] - first[axis - 1] * second[axis - 2] for axis in range(3)]


def axis_vector(name: str) -> "list[int]":
    return [(1 if name[0] == "+" else -1) * (name[1] == letter) for letter in "xyz"]


def horizontal_weights(up: "Sequence[int]", forward: str, gain_ppm: "Sequence[int]") -> "list[list[int]]":
    """Q13 weights that take uncalibrated counts to AP and to ML. Zero if `forward` is straight up."""
    left = cross(up, axis_vector(forward))
    weights = []
    for direction in (cross(left, up), left):
        length = isqrt(dot(direction, direction) << 32) * 1_000_000 or 1
        weights.append([((direction[axis] * gain_ppm[axis] << 29) + length // 2) // length for axis in range(3)])
    return weights
