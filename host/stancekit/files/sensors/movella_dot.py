"""Movella (Xsens) DOT CSV: `Key:,value` title lines, a 32-bit microsecond timer, and degrees per second."""

from stancekit.files.sensors.interface import Context, Sensor
from stancekit.files.sensors.tabular import column_of, table_sensor, title_value, triple_of
from stancekit.files.sheets import Sheet
from stancekit.files.table import find_table
from stancekit.files.timing import Timing
from stancekit.recording import Clock

TIMER_WRAP_S = 2**32 * 1e-6
MT_MANAGER_STEP = 2000  # a DOT's timer moves 8333 or more a sample; MT Manager's 10 kHz one, 500 or fewer


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if "sampletimefine" not in sheet.head:
        return None
    table = find_table(sheet, lambda name: name.lower() in ("packetcounter", "sampletimefine"))
    if table is None or (timer := column_of(table, "sampletimefine")) is None:
        return None
    rows = [row for row in map(table.cells, table.body[:10]) if timer < len(row) and row[timer].isdecimal()]
    if len(rows) < 2 or 0 <= float(rows[1][timer]) - float(rows[0][timer]) < MT_MANAGER_STEP:
        return None
    is_synced = title_value(table, "syncstatus").lower() == "synced"
    return [
        table_sensor(
            table,
            "Movella DOT CSV",
            Timing(timer, "us", forgiving=True),
            acc=triple_of(table, "acc_#", "m/s2"),
            gyr=triple_of(table, "gyr_#", "deg/s"),
            label=title_value(table, "devicetag"),
            clock=Clock("synced" if is_synced else "own", wrap_s=TIMER_WRAP_S),
        )
    ]
