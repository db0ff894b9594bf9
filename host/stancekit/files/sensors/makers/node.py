"""A stancekit node's .skr log, which knows its site and its forward axis."""

from functools import partial
from pathlib import Path

from stancekit.files.node_logs.read import NodeLog, read_node_log
from stancekit.files.sensors.interface import Samples, Sensor, Stream
from stancekit.files.times.stated_rate import rates_agree
from stancekit.model.errors import InputError

FORMAT = "stancekit node log"


def read(path: Path) -> list[Sensor]:
    log = read_node_log(path)
    return [Sensor(path, FORMAT, log.header["role"], frozenset(("acc", "gyr")), partial(_load, log))]


def _load(log: NodeLog, rate_hz: float | None) -> Samples:
    if rate_hz is not None and not rates_agree(log.header["rate_hz"], rate_hz):
        raise InputError(f"{log.source}: a node log is at {log.header['rate_hz']} Hz. Leave out --rate.")
    recording = log.recording()
    acc, gyr = (
        None if values is None else Stream(recording.time_s, values, 1.0)
        for values in (recording.acc_m_s2, recording.gyr_rad_s)
    )
    return Samples(acc, gyr, recording.clock, recording.findings, recording.forward)
