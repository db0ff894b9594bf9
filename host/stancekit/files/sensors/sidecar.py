"""What a plain IMU table cannot say, kept by `stancekit export` in a JSON file of the same name."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from stancekit.files.sensors.interface import Samples
from stancekit.files.tables.decoding import decode_text, read_bytes, read_start
from stancekit.files.tables.sources import archived_bytes
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import Clock, ClockKind, Recording

KEY = "StancekitRecording"
FORMAT = 1
_START_BYTES = 200


def describe(recording: Recording) -> dict[str, Any]:
    """The forward axis, the clock, and the findings that the samples alone would no longer show."""
    return {
        "format": FORMAT,
        "samples": len(recording.time_s),
        "forward": recording.forward,
        "clock": recording.clock.kind,
        "clock_name": _without_path(recording.clock),
        "clock_wrap_s": recording.clock.wrap_s,
        "findings": [
            {"severity": each.severity.value, "code": each.code, "observation": each.observation, "advice": each.advice}
            for each in recording.findings
            if each.code == "simulated" or each.severity is not Severity.INFO
        ],
    }


def _without_path(clock: Clock) -> str:
    """Most clocks are named after their file, whose path may name the person."""
    if clock.kind == "trial" or not clock.name:
        return clock.name
    return hashlib.sha256(clock.name.encode("utf-8", "replace")).hexdigest()[:16]


def apply(table_path: Path, samples: Samples) -> Samples:
    """The samples with their sidecar's facts. Another program's JSON file of that name is none of ours."""
    path = table_path.with_suffix(".json")
    archived = archived_bytes(path)
    start = archived[:_START_BYTES] if archived else read_start(path, _START_BYTES)
    if KEY.encode() not in start.replace(b"\0", b""):  # an editor may have saved it as UTF-16
        return samples
    stored = None
    with suppress(ValueError, KeyError, TypeError, RecursionError):
        stored = json.loads(decode_text(archived or read_bytes(path), path))[KEY]
    return restore(stored, samples, path)


def restore(stored: Any, samples: Samples, path: Path) -> Samples:
    try:
        if int(stored["format"]) > FORMAT:
            raise InputError(f"{path}: format {stored['format']} is newer than this stancekit reads. Upgrade it.")
        if stored["clock"] not in get_args(ClockKind):
            raise KeyError("clock")
        wrap_s = float(stored["clock_wrap_s"] or 0)
        clock = Clock(stored["clock"], str(stored["clock_name"]), wrap_s if 0 < wrap_s < 1e20 else None)
        forward = None if stored["forward"] is None else str(stored["forward"])
        findings = [
            Finding(Severity(each["severity"]), str(each["code"]), str(each["observation"]), str(each["advice"]))
            for each in stored["findings"]
        ]
        if samples.acc is not None and stored["samples"] != len(samples.acc.time_s):
            observation = f"{path.name} describes a table of another length, but its axis and clock were used."
            findings.append(Finding(Severity.WARNING, "sidecar_differs", observation, "Delete it if it is another's."))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{path}: its {KEY} entry is damaged. Export the recording again.") from None
    return replace(samples, clock=clock, forward=forward, findings=(*samples.findings, *findings))
