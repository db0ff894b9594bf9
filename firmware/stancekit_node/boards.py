"""Board profiles: which GPIO does what."""


class Board:
    """`sensor_power` is None where the IMU's supply cannot be switched, `battery_adc` where a gauge is fitted."""

    button = 0
    led = 13

    def __init__(
        self,
        name: str,
        *,
        sda: int,
        scl: int,
        pixel: int,
        pixel_power: int,
        sensor_power: "int | None" = None,
        battery_adc: "int | None" = None,
    ) -> None:
        self.name = name
        self.sda, self.scl = sda, scl
        self.pixel, self.pixel_power = pixel, pixel_power
        self.sensor_power, self.battery_adc = sensor_power, battery_adc


FEATHER_ESP32S3 = Board("feather_esp32s3", sda=3, scl=4, pixel=33, pixel_power=21, sensor_power=7)
FEATHERS3 = Board("feathers3", sda=8, scl=9, pixel=40, pixel_power=39, battery_adc=2)
BOARDS = {board.name: board for board in (FEATHER_ESP32S3, FEATHERS3)}


def choose(name: "str | None", build: str) -> Board:
    """The named profile, else the one that MicroPython's description of its own build points to."""
    if name:
        return BOARDS[name]
    return FEATHERS3 if "FeatherS3" in build else FEATHER_ESP32S3
