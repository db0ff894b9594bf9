"""The board, as the rest of the firmware sees it."""

from stancekit_core.viper import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable

    from stancekit_node.button import Button
    from stancekit_node.console import Console
    from stancekit_node.imu import Imu
    from stancekit_node.indicator import Indicator
    from stancekit_node.link import Link
    from stancekit_node.radio import Radio
    from stancekit_node.uptime import Uptime

TICK_MS = 40


class Parts:
    def __init__(
        self,
        *,
        board: str,
        uptime: "Uptime",
        imu: "Imu",
        radio: "Radio",
        button: "Button",
        indicator: "Indicator",
        console: "Console",
        utc_now: "Callable[[], str | None]",
        battery_mv: "Callable[[], int | None]",
        feed_watchdog: "Callable[[], None]",
        allow_ctrl_c: "Callable[[bool], None]",
        random_bytes: "Callable[[int], bytes]",
        sleep_until_pressed: "Callable[[], None]",
    ) -> None:
        self.board, self.uptime, self.imu, self.radio = board, uptime, imu, radio
        self.button, self.indicator, self.battery_mv = button, indicator, battery_mv
        self.allow_ctrl_c, self.random_bytes = allow_ctrl_c, random_bytes
        self.sleep_until_pressed = sleep_until_pressed
        self.console, self.utc_now = console, utc_now
        self.idle_ms = 0  # spent waiting in `tick`
        self._feed_watchdog = feed_watchdog
        self._ticked_ms = uptime.now_ms()

    def tick(self, link: "Link | None", period_ms: int = TICK_MS) -> int:
        """Wait out the period, then serve what must never wait long. Every loop calls this. Returns the time."""
        spare_ms = max(self._ticked_ms + period_ms - self.uptime.now_ms(), 0)
        self.uptime.sleep_ms(spare_ms)
        self.idle_ms += spare_ms
        self._ticked_ms = now_ms = self.uptime.now_ms()
        self._feed_watchdog()
        self.button.poll(now_ms)
        self.indicator.update(now_ms)
        if link:
            link.poll(now_ms)
        return now_ms
