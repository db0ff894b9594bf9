"""Checks of one node that lies still: sensor, flash, battery, radio link and clock."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from stancekit.clocks.exchanges import fit_clocks
from stancekit.nodes.errors import OperationFailed, explain
from stancekit.nodes.node import Node
from stancekit.nodes.pairing import wait_for_link
from stancekit.nodes.sensor import AtRest, at_rest, capture, load_probes
from stancekit.nodes.service import Service
from stancekit_node import console
from stancekit_node.battery import LOW_MV

NOMINAL_RATE_HZ = 6667 / 16
_CAPTURE_S = 4
_FLASH_PIECES = 16
_EXCHANGES = 80
_LONGEST_LINK_TEST_S = 12.0
_LINK_POLL_S = 0.02
_KEEP_STILL = "Lay the node on a firm table, away from fans, and test again."
_KEEP_CLOSE = "Keep both nodes on and within 2 m, or pair them on another --channel."


@dataclass(frozen=True)
class Check:
    """`passed` is None where nothing could be measured and that is no fault. `advice` is for any other outcome."""

    name: str
    label: str
    value: float | None
    unit: str
    limit: str
    passed: bool | None
    advice: str


def selftest(node: Node) -> list[Check]:
    node.wait_until_free()
    checks = _link_checks(node)  # first, because the other tests stop the radio
    status = node.ask()
    with node.service() as service:
        load_probes(service)
        checks = [*_imu_checks(service), *_flash_checks(service), *checks]
    return [*checks, _room_check(status["free_bytes"]), _battery_check(status["battery_mv"])]


def rest_checks(rest: AtRest) -> list[Check]:
    """The noise limits are about three times an LSM6DSOX's typical figures."""
    wrong_part = "An LSM6DSO32 reads half. Check the part."
    acc_noise, gyro_noise = rest.acc_noise_ug_rthz, rest.gyro_noise_mdps_rthz
    return [
        _within("gravity_g", "Gravity", rest.gravity_g, "g", wrong_part, low=0.95, high=1.05),
        _within("acc_noise_ug_rthz", "Accelerometer noise", acc_noise, "µg/√Hz", _KEEP_STILL, low=10, high=225),
        _within("gyro_noise_mdps_rthz", "Gyroscope noise", gyro_noise, "m°/s/√Hz", _KEEP_STILL, low=0.5, high=12),
        _within("gyro_bias_dps", "Gyroscope bias", rest.gyro_bias_dps, "°/s", _KEEP_STILL, high=3),
    ]


def _imu_checks(service: Service) -> list[Check]:
    problem = service.call("check_imu", patience_s=3)
    advice = f"The node {explain(problem)}" if problem else ""
    identity = _outcome("imu", "IMU identity and self-test", advice, passed=not problem)
    if problem:
        return [identity]
    log = capture(service, seconds=_CAPTURE_S)
    assert log.result
    rate_hz, missing = log.result["imu_rate_mhz"] / 1000, log.header["samples"] - len(log.counts)
    low_hz, high_hz = round(0.95 * NOMINAL_RATE_HZ), round(1.05 * NOMINAL_RATE_HZ)
    return [
        identity,
        _within("imu_rate_hz", "True sampling rate", rate_hz, "Hz", "Replace the IMU.", low=low_hz, high=high_hz),
        _within("missing_samples", "Samples lost", missing, "", "Check the IMU's cable.", high=0),
        *rest_checks(at_rest(log.recording())),
    ]


def _flash_checks(service: Service) -> list[Check]:
    label = "Flash write and read-back"
    advice = "The flash may be worn. Download the trials, and flash MicroPython anew."
    try:
        found = service.call("try_flash", _FLASH_PIECES, patience_s=8)
    except OperationFailed as error:
        return [_outcome("flash", label, str(error), passed=False)]
    return [
        _outcome("flash", label, advice, passed=not found["wrong_pieces"]),
        _within("flash_slowest_write_ms", "Slowest flash write", found["slowest_ms"], "ms", advice, high=500),
    ]


def _room_check(free_bytes: int) -> Check:
    advice = "Run `stancekit node download`, then `stancekit node erase`."
    return _within("flash_free_kb", "Free flash", free_bytes / 1000, "kB", advice, low=300)


def _battery_check(battery_mv: int | None) -> Check:
    if battery_mv is None:
        return Check("battery_v", "Battery", None, "V", "", None, "No battery or gauge was found.")
    return _within("battery_v", "Battery", battery_mv / 1000, "V", "Charge it.", low=LOW_MV / 1000)


def _link_checks(node: Node) -> list[Check]:
    if not node.ask()["peer"]:
        return [_outcome("link", "Radio link", "The node is not paired. Run `stancekit node pair`.", passed=None)]
    readings = _link_readings(node) if wait_for_link(node) else []
    exchanges_us = sorted({tuple(each["exchange"]) for each in readings})
    if not (fit := fit_clocks(np.array(exchanges_us, np.float64).reshape(-1, 4) / 1e6)):
        return [_outcome("link", "Radio link", _KEEP_CLOSE, passed=False)]
    heard, sent = (readings[-1][key] - readings[0][key] for key in ("heard", "peer_sent"))
    rssi_dbm = float(np.median([each["rssi_dbm"] for each in readings]))
    return [
        _outcome("link", "Radio link", _KEEP_CLOSE, passed=True),
        _within("packet_loss_pct", "Packets lost", 100 * (1 - heard / sent), "%", _KEEP_CLOSE, high=40),
        _within("signal_dbm", "Signal strength", rssi_dbm, "dBm", _KEEP_CLOSE, low=-85),
        _within("round_trip_ms", "Median round trip", 1e3 * fit.median_round_s, "ms", _KEEP_CLOSE, high=15),
        _within("sync_uncertainty_ms", "Sync error, at most", 1e3 * fit.uncertainty_s, "ms", _KEEP_CLOSE, high=5),
    ]


def _link_readings(node: Node) -> list[dict[str, Any]]:
    """One for each new clock exchange, all since the other node last started."""
    readings: list[dict[str, Any]] = []
    deadline_s = time.monotonic() + _LONGEST_LINK_TEST_S
    while len(readings) < _EXCHANGES and time.monotonic() < deadline_s:
        reading = node.ask({"ask": console.LINK})
        if readings and reading.get("session") != readings[-1]["session"]:
            readings.clear()
        if reading.get("exchange") and not (readings and reading["exchange"] == readings[-1]["exchange"]):
            readings.append(reading)
        time.sleep(_LINK_POLL_S)
    return readings


def _outcome(name: str, label: str, advice: str, *, passed: bool | None) -> Check:
    return Check(name, label, None, "", "", passed, advice)


def _within(
    name: str, label: str, value: float, unit: str, advice: str, *, low: float | None = None, high: float | None = None
) -> Check:
    limit = f"at most {high:g}" if low is None else f"at least {low:g}" if high is None else f"{low:g} to {high:g}"
    passed = (low is None or value >= low) and (high is None or value <= high)
    return Check(name, label, value, unit, limit, passed, advice)
