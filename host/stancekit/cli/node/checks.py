"""`stancekit node selftest` and `stancekit bench-imu`."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stancekit.cli.node.shared import PortsOption, print_json, print_table, say, tell
from stancekit.cli.options import JsonOption
from stancekit.model.errors import InputError

if TYPE_CHECKING:
    from stancekit.nodes.selftest import Check

FAILED_CHECK_STATUS = 1
_OUTCOMES = {True: "pass", False: "FAIL", None: "not tested"}


def selftest(ports: PortsOption = None, as_json: JsonOption = False) -> None:
    """Test each node's sensor, flash, battery, link and sync. Lay the nodes still on a table.

    The exit status is 1 if a check fails.
    """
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


def bench_imu(
    duration: Annotated[float, typer.Option(metavar="S", help="How long to read, 2 to 600 s.")] = 10.0,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the readings here, as imu.csv.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Check a still LSM6DSOX that is wired to this computer. It needs Adafruit's driver.

    The exit status is 1 if a check fails.
    """
    if not 2 <= duration <= 600:
        raise InputError(f"--duration is {duration:g}. Give 2 to 600 s.")

    from stancekit.files.sensors.read import recording_csv
    from stancekit.files.writing.folder import replace_files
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
    from stancekit.model.catalogue import format_value

    rows = []
    for check in checks:
        value = "" if check.value is None else format_value(check.value, 0 if isinstance(check.value, int) else None)
        rows.append((check.label, f"{value} {check.unit}" if value else "", check.limit, _OUTCOMES[check.passed]))
    print_table((title, "Value", "Limit", ""), rows)
    for check in checks:
        if not check.passed:
            say(f"{check.label}: {check.advice}")
