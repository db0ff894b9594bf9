"""The one button: a press or a hold."""

from stancekit_core.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from stancekit_node.ports import Pin

PRESS = "press"
HOLD = "hold"
HOLD_MS = 3000


class Button:
    """Polled more slowly than a contact bounces. The press that woke the node does not count."""

    def __init__(self, pin: "Pin") -> None:
        self._pin = pin
        self._down_since_ms: int | None = None
        self._armed = False
        self._event: str | None = None

    def poll(self, now_ms: int) -> None:
        if self._pin.value():
            if self._down_since_ms is not None:
                self._event = PRESS
            self._down_since_ms, self._armed = None, True
        elif self._armed:
            self._down_since_ms, self._armed = now_ms, False
        elif self._down_since_ms is not None and now_ms - self._down_since_ms >= HOLD_MS:
            self._down_since_ms, self._event = None, HOLD

    def take(self) -> "str | None":
        event, self._event = self._event, None
        return event
