"""Checks of one node that lies still: sensor, flash, battery, radio link and clock."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from stancekit.clocks.exchanges import fit_clocks
from stancekit.files.node_problems import EXPLANATIONS
from stancekit.nodes.errors import OperationFailed
from stancekit.nodes.node import Node
from stancekit.nodes.pairing import wait_for_link
from stancekit.nodes.sensor import AtRest, at_rest, capture, load_probes
from stancekit.nodes.service import Service
from stancekit_node import console
from stancekit_node.battery import LOW_MV

NOMINAL_RATE_HZ = 6667 / 16
_CAPTURE_S = 4
_FLASH_PIECES = 16
_EXCHANGES, _LINK_S, _LINK_POLL_S = 80, 12.0, 0.02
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
    advice = "Run `stancekit node download`, then `stancekit node erase`."
    checks.append(_within("flash_free_kb", "Free flash", status["free_bytes"] / 1000, "kB", 300, None, advice))
    if status["battery_mv"] is None:
        return [*checks, Check("battery_v", "Battery", None, "V", "", None, "No battery or gauge was found.")]
    return [
        *checks,
        _within("battery_v", "Battery", status["battery_mv"] / 1000, "V", LOW_MV / 1000, None, "Charge it."),
    ]


def rest_checks(rest: AtRest) -> list[Check]:
    """The noise limits are about three times an LSM6DSOX's typical figures."""
    return [
        _within("gravity_g", "Gravity", rest.gravity_g, "g", 0.95, 1.05, "An LSM6DSO32 reads half. Check the part."),
        _within("acc_noise_ug_rthz", "Accelerometer noise", rest.acc_noise_ug_rthz, "µg/√Hz", 10, 225, _KEEP_STILL),
        _within("gyro_noise_mdps_rthz", "Gyroscope noise", rest.gyro_noise_mdps_rthz, "m°/s/√Hz", 0.5, 12, _KEEP_STILL),
        _within("gyro_bias_dps", "Gyroscope bias", rest.gyro_bias_dps, "°/s", None, 3, _KEEP_STILL),
    ]


def _imu_checks(service: Service) -> list[Check]:
    problem = service.call("check_imu", patience_s=3)
    advice = "The node {}. {}".format(*EXPLANATIONS.get(problem, (problem, ""))) if problem else ""
    identity = Check("imu", "IMU identity and self-test", None, "", "", not problem, advice)
    if problem:
        return [identity]
    log = capture(service, _CAPTURE_S)
    assert log.result
    rate_hz, missing = log.result["imu_rate_mhz"] / 1000, log.header["samples"] - len(log.counts)
    rates_hz = round(0.95 * NOMINAL_RATE_HZ), round(1.05 * NOMINAL_RATE_HZ)
    return [
        identity,
        _within("imu_rate_hz", "True sampling rate", rate_hz, "Hz", *rates_hz, "Replace the IMU."),
        _within("missing_samples", "Samples lost", missing, "", None, 0, "Check the IMU's cable."),
        *rest_checks(at_rest(log.recording())),
    ]


def _flash_checks(service: Service) -> list[Check]:
    label, advice = (
        "Flash write and read-back",
        "The flash may be worn. Download the trials, and flash MicroPython anew.",
    )
    try:
        found = service.call("try_flash", _FLASH_PIECES, patience_s=8)
    except OperationFailed as error:
        return [Check("flash", label, None, "", "", False, str(error))]
    return [
        Check("flash", label, None, "", "", not found["wrong_pieces"], advice),
        _within("flash_slowest_write_ms", "Slowest flash write", found["slowest_ms"], "ms", None, 500, advice),
    ]


def _link_checks(node: Node) -> list[Check]:
    if not node.ask()["peer"]:
        return [Check("link", "Radio link", None, "", "", None, "The node is not paired. Run `stancekit node pair`.")]
    readings = _link_readings(node) if wait_for_link(node) else []
    exchanges_us = sorted({tuple(each["exchange"]) for each in readings})
    if not (fit := fit_clocks(np.array(exchanges_us, np.float64).reshape(-1, 4) / 1e6)):
        return [Check("link", "Radio link", None, "", "", False, _KEEP_CLOSE)]
    heard, sent = (readings[-1][key] - readings[0][key] for key in ("heard", "peer_sent"))
    rssi_dbm = float(np.median([each["rssi_dbm"] for each in readings]))
    return [
        Check("link", "Radio link", None, "", "", True, _KEEP_CLOSE),
        _within("packet_loss_pct", "Packets lost", 100 * (1 - heard / sent), "%", None, 40, _KEEP_CLOSE),
        _within("signal_dbm", "Signal strength", rssi_dbm, "dBm", -85, None, _KEEP_CLOSE),
        _within("round_trip_ms", "Median round trip", 1e3 * fit.median_round_s, "ms", None, 15, _KEEP_CLOSE),
        _within("sync_uncertainty_ms", "Sync error, at most", 1e3 * fit.uncertainty_s, "ms", None, 5, _KEEP_CLOSE),
    ]


def _link_readings(node: Node) -> list[dict[str, Any]]:
    """One for each new clock exchange, all since the other node last started."""
    readings: list[dict[str, Any]] = []
    deadline_s = time.monotonic() + _LINK_S
    while len(readings) < _EXCHANGES and time.monotonic() < deadline_s:
        reading = node.ask({"ask": console.LINK})
        if readings and reading.get("session") != readings[-1]["session"]:
            readings.clear()
        if reading.get("exchange") and not (readings and reading["exchange"] == readings[-1]["exchange"]):
            readings.append(reading)
        time.sleep(_LINK_POLL_S)
    return readings


def _within(
    name: str, label: str, value: float, unit: str, low: float | None, high: float | None, advice: str
) -> Check:
    limit = f"at most {high:g}" if low is None else f"at least {low:g}" if high is None else f"{low:g} to {high:g}"
    passed = (low is None or value >= low) and (high is None or value <= high)
    return Check(name, label, value, unit, limit, passed, advice)
