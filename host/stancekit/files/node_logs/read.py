"""A node's .skr log. A damaged or cut-short one gives up every intact block, with a finding."""

import json
import math
import struct
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stancekit.files.node_logs.problems import problem_finding
from stancekit.files.tables.decoding import read_bytes
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2, Clock, NodeTiming, Recording
from stancekit_core import log
from stancekit_core.frame import FORWARD_AXES
from stancekit_core.log_reading import intact_blocks, unpack_block
from stancekit_core.track import ZERO

MAX_LOG_BYTES = 4_000_000  # ten times the longest trial at its worst packing
MAX_SAMPLES = 1_000_000
STALE_SYNC_MS = 10_000

SIMULATED_NODE = Finding(Severity.INFO, "simulated", "This trial was logged by simulated nodes, not physical boards.")

_HEADER_LIMITS = {"samples": MAX_SAMPLES, "rate_hz": 10_000, "acc_ug_per_count": 10**6, "gyr_udps_per_count": 10**6}


@dataclass(frozen=True, eq=False)
class NodeLog:
    """What a log holds, in the node's own units. docs/reference/node-formats.md explains each part.

    `counts` has a row of acc x, y, z and gyro x, y, z for each of `sample_numbers`. `result` is None if the
    node never finished the log.
    """

    source: str
    header: Mapping[str, Any]
    result: Mapping[str, Any] | None
    sample_numbers: NDArray[np.int64]
    counts: NDArray[np.int64]
    gaps: NDArray[np.int64]
    exchanges_us: NDArray[np.int64]
    sample_times_us: NDArray[np.int64]
    damaged_bytes: int

    def recording(self) -> Recording:
        """Calibrated samples in SI units. Time is on the grid that both nodes of a trial share."""
        if len(self.counts) < 2:
            raise InputError(f"{self.source}: the log holds no samples. The trial ended before any were stored.")
        header = self.header
        acc_ug = self.counts[:, :3] * header["acc_ug_per_count"] - np.array(header["acc_offset_ug"])
        return Recording(
            self.sample_numbers / header["rate_hz"],
            acc_ug * (np.array(header["acc_gain_ppm"]) * 1e-12 * GRAVITY_M_S2),
            self.counts[:, 3:].astype(np.float64) * math.radians(1e-6 * header["gyr_udps_per_count"]),
            source=self.source,
            forward=header["forward"],
            findings=tuple(self._findings()),
            clock=Clock("trial", str(header.get("trial")), node_timing=self.timing()),
        )

    def timing(self) -> NodeTiming:
        """Without usable origins, the log's clock evidence is left out."""
        header = self.header
        origins_us = header.get("origin_us"), header.get("peer_origin_us")
        is_usable = all(type(each) is int and abs(each) < 1 << 62 for each in origins_us)
        latest = dict(self.sample_times_us.tolist() if is_usable else ())
        taken_s = np.array(sorted(latest.items()), np.float64).reshape(-1, 2) / [header["rate_hz"], 1e6]
        origin_us, peer_origin_us = (header["origin_us"], header["peer_origin_us"]) if is_usable else (0, 0)
        trial, exchanges_s = str(header.get("trial")), self.exchanges_us / 1e6
        return NodeTiming(self.source, trial, header["role"], origin_us, peer_origin_us, exchanges_s, taken_s)

    def _findings(self) -> list[Finding]:
        role, findings = self.header["role"], []
        # Real boards have addresses from their maker; the simulator's are locally administered.
        if str(self.header.get("peer")).startswith("02"):
            findings.append(SIMULATED_NODE)
        if self.damaged_bytes:
            observation = f"{self.damaged_bytes} bytes of the {role} log are damaged, and were left out."
            findings.append(Finding(Severity.WARNING, "log_damaged", observation, "Copy it from the node again."))
        if self.result is None:
            held_s = (self.sample_numbers[-1] + 1) / self.header["rate_hz"]
            observation = f"The {role} log stops at {held_s:.1f} s without the node's verdict."
            advice = "The node lost power or storage, or the copy is incomplete."
            return [*findings, Finding(Severity.WARNING, "log_cut_short", observation, advice)]
        if self.result.get("problem"):
            findings.append(problem_finding(self.result, Severity.WARNING))  # the analysis makes its own checks
        with suppress(KeyError, TypeError):
            if (age_ms := self.result["own"]["sync_age_ms"]) > STALE_SYNC_MS and role == "tibia":
                observation = f"The nodes could not compare clocks for the last {age_ms // 1000} s of the trial."
                advice = "They may have drifted apart by up to 0.1 ms for each of those seconds."
                findings.append(Finding(Severity.WARNING, "sync_stale", observation, advice))
        return findings


def read_node_log(path: str | PathLike[str]) -> NodeLog:
    """Open a .skr file. Raises `InputError` if nothing can be made of it."""
    with suppress(OSError):  # read_bytes says why
        _require_size(Path(path).stat().st_size, str(path))
    return parse_node_log(read_bytes(Path(path)), str(path))


def parse_node_log(content: bytes, source: str) -> NodeLog:
    _require_size(len(content), source)
    preamble_bytes = len(log.SIGNATURE) + 1
    has_preamble = content.startswith(log.SIGNATURE) and len(content) >= preamble_bytes
    if has_preamble and (version := content[preamble_bytes - 1]) != log.FORMAT_VERSION:
        raise InputError(f"{source}: log format {version} is not one that this stancekit reads. Upgrade it.")
    payloads, damaged_bytes = defaultdict(list), len(content) - preamble_bytes * has_preamble
    for kind, payload in intact_blocks(content):
        payloads[kind].append(payload)
        damaged_bytes -= len(payload) + log.FRAMING_BYTES
    if not payloads[log.HEADER]:
        if not content:
            raise InputError(f"{source}: the file is empty. The node recorded no trial.")
        if has_preamble:
            raise InputError(f"{source}: the log's header is missing or damaged, so its samples cannot be read.")
        raise InputError(f"{source}: this is not a stancekit node log.")
    try:
        header = _header(payloads[log.HEADER])
        return NodeLog(
            source,
            header,
            _json_object(payloads[log.RESULT][-1]) if payloads[log.RESULT] else None,
            *_samples(payloads[log.SAMPLES], header["samples"]),
            _rows(payloads[log.GAP], log.GAP_LAYOUT, 2),
            _rows(payloads[log.EXCHANGES], log.EXCHANGE_LAYOUT, 4),
            _rows(payloads[log.SAMPLE_TIMES], log.SAMPLE_TIME_LAYOUT, 2),
            damaged_bytes,
        )
    except (ValueError, struct.error, RecursionError) as error:
        raise InputError(f"{source}: this is not a valid node log ({error}).") from None


def _require_size(size: int, source: str) -> None:
    if size > MAX_LOG_BYTES:
        raise InputError(f"{source}: the file is over the limit of {MAX_LOG_BYTES // 10**6} MB for a node log.")


def _json_object(payload: bytes) -> dict[str, Any]:
    fields = json.loads(payload)
    if not isinstance(fields, dict):
        raise ValueError("a block holds no JSON object")
    return fields


def _header(payloads: list[bytes]) -> dict[str, Any]:
    if len(set(payloads)) > 1:
        raise ValueError("it holds the headers of more than one log")
    header = _json_object(payloads[0])
    valid = {key: type(header.get(key)) is int and 0 < header[key] <= most for key, most in _HEADER_LIMITS.items()}
    valid |= {"role": header.get("role") in ("sacrum", "tibia"), "forward": header.get("forward") in FORWARD_AXES}
    for key in ("acc_offset_ug", "acc_gain_ppm"):
        values = header.get(key, ())
        is_triple = isinstance(values, list) and len(values) == 3
        valid[key] = is_triple and all(type(each) is int and abs(each) < 10**7 for each in values)
    if wrong := [key for key, is_valid in valid.items() if not is_valid]:
        raise ValueError(f"its header has no usable {', '.join(wrong)}")
    return header


def _samples(payloads: list[bytes], total: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    numbers, counts, expected = [np.empty(0, np.int64)], [np.empty((0, 6), np.int64)], 0
    for payload in dict.fromkeys(payloads):  # a transfer may have repeated a block
        first, count = struct.unpack_from(log.SAMPLES_LAYOUT, payload)
        if first < expected or first + count > total:
            raise ValueError(f"samples {first} to {first + count - 1} are out of place")
        block = unpack_block(payload[struct.calcsize(log.SAMPLES_LAYOUT) :], count)
        expected = first + count
        numbers.append(np.arange(first, expected))
        counts.append(np.array(block, np.int64).reshape(count, 6) - ZERO)
    return np.concatenate(numbers), np.concatenate(counts)


def _rows(payloads: list[bytes], layout: str, columns: int) -> NDArray[np.int64]:
    rows = [row for payload in dict.fromkeys(payloads) for row in struct.iter_unpack(layout, payload)]
    return np.array(rows, np.int64).reshape(-1, columns)
