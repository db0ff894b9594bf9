"""Lets one source be viper machine code on MicroPython and plain Python elsewhere.

MicroPython's compiler acts on these names as written, whatever they are bound to.

A kernel gives the same bits on every runtime if it keeps three rules:

- Every value, intermediates included, stays inside ±2³⁰. Then nothing wraps in 32-bit machine code and
  nothing is allocated in 32-bit bytecode.
- A `ptr16` holds unsigned values only.
- A negative value read from a `ptr32` gets its sign back as `((value + 2²⁹) & (2³⁰ - 1)) - 2²⁹`, because
  64-bit viper loads it without. That may wait until after sums and products, and needs |value| < 2²⁹.

Kernels do not use unary minus or `~`, which overwrite their operand in MicroPython up to 1.28.

Viper does not optimise, so hot loops keep three habits:

- Only the first two parameters are sure to live in registers. A kernel puts its two busiest variables there,
  and its caller passes 0 for those that are only scratch.
- An operand that waits is spilled: `total = product + total` is shorter than `+=`.
- A test for zero is shorter than a comparison: `while end - at`, or a count down.
"""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TypeAlias, TypeVar

    _Function = TypeVar("_Function", bound=Callable[..., int])
    _Value = TypeVar("_Value")
    ptr8: TypeAlias = bytearray | memoryview
    ptr16: TypeAlias = array[int] | memoryview
    ptr32: TypeAlias = array[int]
else:
    ptr8 = ptr16 = ptr32 = object


class micropython:
    @staticmethod
    def viper(function: "_Function") -> "_Function":
        return function


def const(value: "_Value") -> "_Value":
    """MicroPython puts the value wherever the name is used, and a name that starts with _ then takes no heap."""
    return value


def zeros(typecode: str, count: int) -> "array[int]":
    """An array allocated in one piece, with no list or second copy on the way."""
    values = array(typecode, range(count))
    for index in range(count):
        values[index] = 0
    return values
