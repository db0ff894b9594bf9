"""Battery voltage. None means unknown, which never stops a trial."""

from stancekit_core.viper import TYPE_CHECKING, const

if TYPE_CHECKING:
    from stancekit_node.ports import Adc, Bus

LOW_MV = 3500  # no new trial
EMPTY_MV = 3300  # go to sleep

_LEAST_PLAUSIBLE_MV = const(2500)
_MOST_PLAUSIBLE_MV = const(4500)
_DIVIDER_PERMILLE = const(3762)
_MAX17048 = const(0x36)
_MAX17048_VOLTAGE = const(0x02)
_LC709203F = const(0x0B)
_LC709203F_VOLTAGE = const(0x09)


def _plausible(millivolts: int) -> "int | None":
    return millivolts if _LEAST_PLAUSIBLE_MV <= millivolts <= _MOST_PLAUSIBLE_MV else None


class Gauge:
    """Either of the two fuel gauges that the Feather ESP32-S3 has been built with."""

    def __init__(self, bus: "Bus") -> None:
        self._bus = bus

    def millivolts(self) -> "int | None":
        reading = bytearray(2)
        try:
            self._bus.readfrom_mem_into(_MAX17048, _MAX17048_VOLTAGE, reading)
            return _plausible(int.from_bytes(reading, "big") * 5 // 64)  # 78.125 µV a count
        except OSError:
            pass
        try:
            self._bus.readfrom_mem_into(_LC709203F, _LC709203F_VOLTAGE, reading)
            return _plausible(int.from_bytes(reading, "little"))
        except OSError:
            return None


class Divider:
    """The FeatherS3's resistor divider."""

    def __init__(self, adc: "Adc") -> None:
        self._adc = adc

    def millivolts(self) -> "int | None":
        return _plausible(self._adc.read_uv() // 1000 * _DIVIDER_PERMILLE // 1000)
