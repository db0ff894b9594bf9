"""LED patterns. The rhythm alone tells them apart; colour repeats it. The plain LED keeps the same rhythm."""

from stancekit_core import problems
from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from stancekit_node.ports import Pin, Pixel

    Pattern = tuple[str, tuple[int, int, int]]

STEP_MS = 120  # one character of a rhythm, where "#" is lit

_WHITE = const((24, 24, 24))
_RED = const((48, 0, 0))
_VIOLET = const((28, 0, 40))
_DARK = const((0, 0, 0))
_STRATEGIES = {"ankle": (1, (0, 48, 0)), "mixed": (2, (40, 28, 0)), "hip": (3, (0, 0, 64))}

OFF = (".", _DARK)
READY = ("#" + "." * 24, _WHITE)
SEARCHING = ("#" * 8 + "." * 8, _VIOLET)
PAIRING = ("##..", _VIOLET)
WORKING = ("#.", _WHITE)


def countdown(condition_number: int) -> "Pattern":
    """Once a second, as many blinks as the number of the condition."""
    return ("#." * condition_number + "." * 8)[:10], _WHITE


def recording(live_strategy: "str | None") -> "Pattern":
    """Lit, with one, two or three dark notches once there is a live value."""
    count, colour = _STRATEGIES[live_strategy] if live_strategy else (0, _WHITE)
    return (".##" * count + "#" * 20)[:20], colour


def result(strategy: str) -> "Pattern":
    """One, two or three long flashes, then a long pause."""
    count, colour = _STRATEGIES[strategy]
    return "#####..." * count + "." * 16, colour


def invalid(problem: str) -> "Pattern":
    """A flicker, then the problem's number in short flashes."""
    return "#." * 5 + "." * 6 + "##..." * problems.flashes(problem) + "." * 10, _RED


class Indicator:
    def __init__(self, pixel: "Pixel", led: "Pin") -> None:
        self._pixel, self._led = pixel, led
        self._pattern = OFF
        self._started_ms: int | None = None
        self._colour: tuple[int, int, int] | None = None

    def show(self, pattern: "Pattern") -> None:
        if pattern != self._pattern:
            self._pattern, self._started_ms = pattern, None

    def update(self, now_ms: int) -> None:
        if self._started_ms is None:
            self._started_ms = now_ms
        rhythm, colour = self._pattern
        lit = rhythm[(now_ms - self._started_ms) // STEP_MS % len(rhythm)] == "#"
        colour = colour if lit else _DARK
        if colour != self._colour:
            self._colour = self._pixel[0] = colour
            self._pixel.write()
            self._led.value(lit)
