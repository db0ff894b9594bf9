"""`stancekit node status`, `selftest` and `calibrate`, and `stancekit bench-imu`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stancekit.cli.node.shared import PortsOption, print_json, print_table, say, tell
from stancekit.cli.options import JsonOption
from stancekit.errors import InputError
from stancekit.version import __version__

if TYPE_CHECKING:
    from stancekit.nodes.selftest import Check

FAILED_CHECK_STATUS = 1
_OUTCOMES = {True: "pass", False: "FAIL", None: "not tested"}


def status(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Show each node's role, battery, link, storage and last result. A running trial is not disturbed."""
    from stancekit.nodes.discovery import open_nodes

    with open_nodes(ports or (), tell) as nodes:
        found = [{"port": node.port, **node.ask()} for node in nodes]
    if as_json:
        print_json("node status", nodes=found)
        return
    columns = [_status_lines(each) for each in found]
    titles = dict.fromkeys(title for column in columns for title in column)
    print_table(("", *(each["port"] for each in found)), [(key, *(c.get(key) for c in columns)) for key in titles])
    for each in found:
        for remark in _status_remarks(each):
            say(f"{each['port']}: {remark}")


def selftest(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Test each node's IMU, noise, true rate, flash, battery, link and sync. Lay the nodes still on a table."""
    from stancekit.nodes import selftest as testing
    from stancekit.nodes.discovery import open_nodes

    found = {}
    with open_nodes(ports or (), tell) as nodes:
        for node in nodes:
            tell(f"{node.port}: testing. Keep the node still.")
            found[node.port] = checks = testing.selftest(node)
            if not as_json:
                _print_checks(node.port, checks)
    if as_json:
        print_json("node selftest", nodes=[{"port": port, **_checks_json(each)} for port, each in found.items()])
    if any(check.passed is False for checks in found.values() for check in checks):
        raise typer.Exit(FAILED_CHECK_STATUS)


def calibrate(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Find each accelerometer's offsets and gains, by laying the node on each of its six sides."""
    from stancekit.nodes import calibration
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.node import kept_awake

    def guide(taken: str | None, left: list[str]) -> None:
        lead = f"Took {taken}." if taken else "Rest the node on each side in turn, in any order, with hands off."
        tell(f"{lead} Lay it with {left[0]} up. Still to do: {' '.join(left)}" if left else lead)

    found = []
    with open_nodes(ports or (), tell) as nodes:
        for node in nodes:
            tell(f"{node.port}: calibrating the {node.ask().get('role') or 'unpaired'} node.")
            with kept_awake([other for other in nodes if other is not node]):
                fit = calibration.calibrate(node, guide)
            found.append({"port": node.port, **asdict(fit)})
            if not as_json:
                axes = zip("xyz", fit.offset_ug, fit.gain_ppm, strict=True)
                print_table(
                    ("Axis", "Offset, mg", "Gain"), [(a, f"{o / 1e3:.1f}", f"{g / 1e6:.4f}") for a, o, g in axes]
                )
                say(f"{node.port}: stored. Without it, gravity read up to {1e3 * fit.error_before_g:.0f} mg wrong.")
    if as_json:
        print_json("node calibrate", nodes=found)


def bench_imu(
    duration: Annotated[float, typer.Option(metavar="S", help="How long to read, 2 to 600 s.")] = 10.0,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the readings here, as imu.csv.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Check a still LSM6DSOX that is wired to this computer, through Adafruit's driver (the bench extra)."""
    if not 2 <= duration <= 600:
        raise InputError(f"--duration is {duration:g}. Give 2 to 600 s.")

    from stancekit.files.imu import recording_csv
    from stancekit.files.output import replace_files
    from stancekit.nodes import bench
    from stancekit.nodes.selftest import rest_checks
    from stancekit.nodes.sensor import at_rest

    recording = bench.read_sensor(bench.open_sensor(bench.open_bus()), duration)
    checks = rest_checks(at_rest(recording, sensor_rate_hz=bench.SENSOR_RATE_HZ))
    if out is not None:
        replace_files(out, {"imu.csv": recording_csv(recording)})
    if as_json:
        print_json("bench-imu", polled_rate_hz=recording.rate_hz, **_checks_json(checks))
    else:
        _print_checks(f"LSM6DSOX, polled at {recording.rate_hz:.0f} Hz", checks)
    if not all(check.passed for check in checks):
        raise typer.Exit(FAILED_CHECK_STATUS)


def _checks_json(checks: "Sequence[Check]") -> dict[str, object]:
    return {"passed": all(check.passed is not False for check in checks), "checks": list(map(asdict, checks))}


def _print_checks(title: str, checks: "Sequence[Check]") -> None:
    from stancekit.catalogue import format_value

    rows = []
    for check in checks:
        value = "" if check.value is None else format_value(check.value, 0 if isinstance(check.value, int) else None)
        rows.append((check.label, f"{value} {check.unit}" if value else "", check.limit, _OUTCOMES[check.passed]))
    print_table((title, "Value", "Limit", ""), rows)
    for check in checks:
        if not check.passed:
            say(f"{check.label}: {check.advice}")


def _status_lines(status: Mapping[str, Any]) -> dict[str, object]:
    if "firmware" not in status:  # in a trial, a node says little
        return {"Role": status.get("role"), "State": status["state"]}
    last, battery_mv = status["last"], status["battery_mv"]
    return {
        "Role": status["role"] or "not set",
        "State": "not ready" if status["problem"] else "ready" if status["link"] else "waiting for the other node",
        "Firmware": status["firmware"],
        "Forward axis": status["forward"] or "not set",
        "Link": "not paired" if not status["peer"] else "up" if status["link"] else "down",
        "Battery": f"{battery_mv / 1000:.2f} V" if battery_mv else "unknown",
        "Clock": status["time"] or "not set",
        "Calibrated": "yes" if status["calibrated"] else "no",
        "Button runs": f"{status['protocol']}, {status['trial_s']:g} s" if status["role"] == "sacrum" else None,
        "Trials stored": status["trials"],
        "Free flash": f"{status['free_bytes'] / 1e6:.1f} MB",
        "Last result": last and (last["problem"] or last["label"]),
    }


def _status_remarks(status: Mapping[str, Any]) -> list[str]:
    from stancekit.files.node_problems import EXPLANATIONS

    remarks = [f"settings: {complaint}." for complaint in status.get("settings_complaints", ())]
    if problem := status.get("problem"):
        remarks.insert(0, "the node {}. {}".format(*EXPLANATIONS.get(problem, (f"reports {problem}", ""))))
    if status.get("firmware", __version__) != __version__:
        remarks.append(f"this is stancekit {__version__}. `stancekit node install` gives the node the same release.")
    return remarks
