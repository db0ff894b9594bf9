"""Movella (Xsens) DOT CSV: `Key:,value` title lines, a 32-bit microsecond timer, and degrees per second."""

from dataclasses import replace

from stancekit.files.sensors.gravity import from_free_acceleration
from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import column_of, named, table_sensor, title_value, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing
from stancekit.model.sensor_recording import Clock

TIMER_WRAP_S = 2**32 * 1e-6
MT_MANAGER_STEP = 2000  # a DOT's timer moves 8333 or more a sample; MT Manager's 10 kHz one, 500 or fewer


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if not sheet.mentions("sample time fine"):
        return None
    table = find_table(sheet, named("packetcounter|sampletimefine"))
    if table is None or (timer := column_of(table, "sampletimefine")) is None:
        return None
    if not table.sample(timer):
        return None
    times = replace(table, body=table.body[:10]).numbers([timer]).values[:2, 0]
    if len(times) < 2 or 0 <= times[1] - times[0] < MT_MANAGER_STEP:
        return None
    is_synced = title_value(table, "syncstatus").lower() == "synced"
    return [
        table_sensor(
            table,
            "Movella DOT CSV",
            Timing(timer, "us", forgiving=True),
            acc=triple_of(table, "acc_#", "m/s2") or from_free_acceleration(table),
            gyr=triple_of(table, "gyr_#", "deg/s"),
            label=title_value(table, "devicetag"),
            clock=Clock("synced" if is_synced else "own", wrap_s=TIMER_WRAP_S),
        )
    ]
