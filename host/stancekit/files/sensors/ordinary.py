"""Any table with acceleration columns, from the plain IMU table to one with several labelled sensors."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from stancekit.files.sensors import sidecar, stacked
from stancekit.files.sensors.column_names import signal_name, signal_names
from stancekit.files.sensors.groups import Triples, sensor_groups, with_upper_header
from stancekit.files.sensors.interface import Context, Samples, Sensor
from stancekit.files.sensors.own_times import own_timing
from stancekit.files.sensors.sign import with_sign_of
from stancekit.files.sensors.tabular import Triple, clock_name, table_sensor
from stancekit.files.tables.header import any_table, find_table
from stancekit.files.tables.numbers import Table
from stancekit.files.tables.sources import Sheet
from stancekit.files.times.find_column import time_unit_in
from stancekit.files.times.written import DAY_S
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import UNIX_TIME_S, Clock

PLAIN = "plain IMU table"
TABLE = "table"
_ACTIGRAPH_UNITS = {"acc": "g", "gyr": "deg/s"}  # which its header leaves out


def read(sheet: Sheet, context: Context) -> list[Sensor] | None:
    table = find_table(sheet, lambda name: signal_name(name) is not None or time_unit_in(name) is not None)
    if table is None or not signal_names(table.names):
        other = any_table(sheet)  # acc_1 to acc_3 mean something only together
        table = other if other and signal_names(other.names) else table
    if table is None:
        return None
    table = with_upper_header(table)
    groups, first_signal = sensor_groups(table, context)
    if sheet.mentions("created by actigraph"):
        for triples in groups.values():
            for quantity, triple in triples.items():
                triples[quantity] = replace(triple, units=[unit or _ACTIGRAPH_UNITS[quantity] for unit in triple.units])
    is_alone = len(groups) == 1 or sum("acc" in triples for triples in groups.values()) == 1
    loose = [table.names[triples["gyr"].columns[0]] for triples in groups.values() if "acc" not in triples]
    return [
        sensor
        for label, triples in groups.items()
        for sensor in _sensors(table, label, triples, first_signal, is_alone=is_alone, loose_gyros=loose)
    ]


def _sensors(
    table: Table, label: str, triples: Triples, first_signal: int, *, is_alone: bool, loose_gyros: list[str]
) -> Iterator[Sensor]:
    timings = [own_timing(table, label, quantity, each.columns[0], first_signal) for quantity, each in triples.items()]
    timing, acc, gyr = timings[0], triples.get("acc"), triples.get("gyr")
    is_plain = (
        is_alone
        and not label
        and not (acc and acc.part)
        and timing.column is not None
        and table.names[timing.column].lower() == "time_s"
    )
    # Sensors with a time column each may have a clock each.
    clock = Clock("shared" if is_plain else "unstated", f"{clock_name(table)} {timing.column}")

    def adjust(samples: Samples) -> Samples:
        if samples.gyr is None and loose_gyros:
            observation = f"Column {loose_gyros[0]} of {table.path.name} matches no accelerometer, so it was not used."
            advice = "If it is this sensor's gyroscope, name it with --columns."
            unmatched = Finding(Severity.INFO, "gyro_unmatched", observation, advice)
            samples = replace(samples, findings=(*samples.findings, unmatched))
        return sidecar.apply(table.path, with_sign_of(table, samples)) if is_plain else adjusted(table, samples)

    build = partial(table_sensor, file_format=PLAIN if is_plain else TABLE, timing=timing, clock=clock, adjust=adjust)
    if is_alone and acc and not gyr and (kinds := stacked.by_quantity(table)):
        yield build(kinds[0], acc=acc, gyr=Triple(acc.columns, [""] * 3), label=label, gyr_rows=(kinds[1], timing))
        return
    parts = stacked.by_sensor(table) if is_alone else {}
    for name, part in parts.items() if len(parts) > 1 else [(label, table)]:
        yield build(part, acc=acc, gyr=gyr, label=name, gyr_rows=None if timings[-1] == timing else (part, timings[-1]))


def adjusted(table: Table, samples: Samples) -> Samples:
    """With what a table gives away about its sign, and on the date and time if its times are those."""
    samples = with_sign_of(table, samples)
    stream = samples.acc or samples.gyr
    if (
        stream
        and samples.clock.kind == "unstated"
        and (stream.time_s[0] > UNIX_TIME_S or samples.clock.wrap_s == DAY_S)
    ):
        return replace(samples, clock=replace(samples.clock, kind="wall"))
    return samples
