"""Xsens MT Manager text: `//` title lines, then a packet counter and, from wired sensors, a 10 kHz timer."""

import re
from dataclasses import replace
from functools import partial

from stancekit.files.sensors.gravity import from_free_acceleration
from stancekit.files.sensors.interface import Context, Samples, Sensor
from stancekit.files.sensors.tabular import column_of, named, table_sensor, title_value, triple_of
from stancekit.files.tables.header import find_table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import Timing, stated_rate_hz
from stancekit.model.sensor_recording import Clock

COUNTER_WRAP = 2**16
TIMER_TICK_S = 1e-4
_MARK = re.compile(r'^"?// ?(start time|general information|update rate|sample rate|coordinate system)', re.MULTILINE)


def read(sheet: Sheet, _: Context) -> list[Sensor] | None:
    if not _MARK.search(sheet.head):
        return None
    table = find_table(sheet, named("(packet)?counter|(acc|gyr)_[xyz]"))
    if table is None or (counter := column_of(table, "(packet)?counter")) is None:
        return None
    timer = column_of(table, "sampletimefine")
    if timer is not None and table.sample(timer):
        timing, clock = Timing(timer, tick_s=TIMER_TICK_S, forgiving=True), Clock("own")
    else:  # wireless MTw sensors share their station's counter
        timing, clock = Timing(counter, is_counter=True, rate_hz=stated_rate_hz(table), forgiving=True), Clock("synced")
    return [
        table_sensor(
            table,
            "Xsens MT Manager text",
            timing,
            acc=triple_of(table, "acc_#", "m/s2") or from_free_acceleration(table),
            gyr=triple_of(table, "gyr_#", "rad/s"),
            label=title_value(table, "deviceid"),
            clock=clock,
            adjust=partial(_with_counter_clock, "mtw" in title_value(table, "productcode").lower()),
        )
    ]


def _with_counter_clock(is_wireless: bool, samples: Samples) -> Samples:
    if samples.clock.kind != "synced" or samples.acc is None:
        return samples
    step_s = float(min(samples.acc.time_s[1:] - samples.acc.time_s[:-1]))
    # Any two sensors whose counters were reset would seem to agree.
    kind = "own" if samples.acc.time_s[0] < 2 * step_s and not is_wireless else samples.clock.kind
    return replace(samples, clock=Clock(kind, samples.clock.name, COUNTER_WRAP * step_s))
