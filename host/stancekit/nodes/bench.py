"""An LSM6DSOX wired to this computer, read through Adafruit's driver. It polls, so its timing is not a node's."""

import time
from typing import Any

import numpy as np

from stancekit.model.errors import InputError
from stancekit.model.sensor_recording import Recording

ADDRESSES = (0x6A, 0x6B)
SENSOR_RATE_HZ = 104.0  # the driver's own setting
_DRIVER = "adafruit-circuitpython-lsm6ds>=4.6,<5"
_NEEDS_EXTRA = f'This needs the [bench] extra. In the environment that holds stancekit, run: pip install "{_DRIVER}"'
_POLLS_PER_SAMPLE = 4
_LEAST_RATE_HZ = 10


def open_bus() -> Any:
    """The I2C bus that Blinka finds."""
    try:
        import board

        return board.I2C()
    except Exception as error:  # Blinka's back ends raise all kinds
        if isinstance(error, ModuleNotFoundError) and error.name == "board":
            raise InputError(_NEEDS_EXTRA) from None
        cause = " ".join(str(error).split())[:120].rstrip(".")
        raise InputError(
            f"No I2C bus was found ({cause}). For a USB adapter, set BLINKA_FT232H=1 or BLINKA_MCP2221=1."
        ) from None


def open_sensor(bus: Any) -> Any:
    try:
        from adafruit_lsm6ds.lsm6dsox import LSM6DSOX
    except ImportError:
        raise InputError(_NEEDS_EXTRA) from None
    for address in ADDRESSES:
        try:
            return LSM6DSOX(bus, address)
        except (ValueError, OSError):
            continue
        except RuntimeError:
            raise InputError(f"The part at I2C address {address:#x} is not an LSM6DSOX.") from None
    raise InputError("No sensor answers at I2C address 0x6a or 0x6b. Check its power, SDA and SCL.")


def read_sensor(sensor: Any, duration_s: float) -> Recording:
    """Each new sample that polling catches, timed by this computer."""
    rows: list[tuple[float, ...]] = []
    began_s = time.perf_counter()  # on Windows, monotonic() may tick slower than the sensor
    try:
        while (now_s := time.perf_counter() - began_s) < duration_s:
            acc = sensor.acceleration
            if not rows or acc != rows[-1][1:4]:
                rows.append((now_s, *acc, *sensor.gyro))
            time.sleep(1 / (_POLLS_PER_SAMPLE * SENSOR_RATE_HZ))
    except OSError as error:
        raise InputError(f"The sensor stopped answering ({error.strerror or error}). Check its wires.") from None
    if len(rows) < _LEAST_RATE_HZ * duration_s:
        raise InputError(
            f"Only {len(rows)} new readings came in {duration_s:g} s. The sensor is stuck or the bus slow."
        )
    table = np.array(rows)
    return Recording(table[:, 0], table[:, 1:4], table[:, 4:], source="LSM6DSOX on the bench")
