"""Time that does not wrap. MicroPython's µs ticks wrap every 17.9 minutes, its ms ticks every 12.4 days."""

from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from stancekit_node.ports import Ticks

_TICKS_MASK = const((1 << 30) - 1)
_HALF_PERIOD = const(1 << 29)


def _nearest(ticks: int, reference: int) -> int:
    return reference + ((ticks - reference + _HALF_PERIOD) & _TICKS_MASK) - _HALF_PERIOD


class Uptime:
    """Both ticks count one timer, so the µs stay in step with the ms that stamp radio packets."""

    def __init__(self, ticks: "Ticks") -> None:
        self._ticks = ticks
        self._ms = ticks.ticks_ms()
        self.sleep_ms = ticks.sleep_ms

    def now_ms(self) -> int:
        self._ms += (self._ticks.ticks_ms() - self._ms) & _TICKS_MASK
        return self._ms

    def now_us(self) -> int:
        return _nearest(self._ticks.ticks_us(), 1000 * self.now_ms())

    def stamp_us(self, stamp_ms: int) -> int:
        """The middle of the millisecond that a recent stamp names."""
        return 1000 * _nearest(stamp_ms, self._ms) + 500
