"""From install to crosscheck, through the serial ports alone. Boards lie still on a table throughout."""

import json
import struct
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import stancekit
from stancekit.clocks.nodes import refine
from stancekit.files.node_logs.read import read_node_log
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.nodes import selftest
from stancekit.nodes.node import Node
from stancekit.nodes.record import strategy_index
from stancekit.sim.body import simulate_stance
from stancekit.sim.nodes.playback import prepare_playback
from tests.support import golden
from tests.support.served import as_json

SECONDS = 10
QUICK_SIGNALS = ("square",)
FIFO_WORDS = 512


def run_on_node(rig, streams, monkeypatch):
    """What the node and CPython make of two streams of FIFO words, and the node's µs in the per-sample path."""
    files = {f"hil_{number}.bin": words for number, words in enumerate(streams)}
    with Node(rig.ports["sacrum"]) as node, node.service() as service:
        try:
            service.put(files)
            for script in (golden.__file__, Path(__file__).with_name("from_flash.py")):
                service.load(Path(script).read_bytes())
            found, spent_us = service.call("run_golden", SECONDS, patience_s=120)
        finally:
            service.remove(list(files))
    monkeypatch.setattr(golden, "fifo_words", lambda signal, seconds, seed: streams[seed])
    return found, golden.digest(None, SECONDS), spent_us


def as_fifo_words(motion, ticks_per_s):
    """What an IMU with the golden nodes' clock and calibration would have put out."""
    slots = np.arange(int((SECONDS + 0.4) * 434))
    values = motion(np.maximum(96 * slots / ticks_per_s - golden.START_US / 1e6, 0))
    acc = (values[:, :3] / GRAVITY_M_S2 * 1e6 / 1.05 + [9000, -4000, 200_000]) / 122
    counts = np.rint(np.hstack([np.degrees(values[:, 3:]) / 0.0175, acc])).astype("<i2")
    words = []
    for slot, row in zip(slots.tolist(), counts, strict=True):
        words += [golden._word(4, slot, struct.pack("<IH", 96 * slot, 0))] * (slot % 8 == 0)
        words += [golden._word(1, slot, row[:3].tobytes()), golden._word(2, slot, row[3:].tobytes())]
    return b"".join(words)


def test_install_leaves_verified_firmware_that_stock_mpremote_can_reach(rig, stancekit_cli, figure):
    port = rig.ports["tibia"]
    script = "import sys, stancekit_node; print(stancekit_node.VERSION, sys.version, sep='|')"
    command = [sys.executable, "-m", "mpremote", "connect", port, "exec", script]
    version, interpreter = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.split("|")
    figure("MicroPython", interpreter.strip())
    assert version == stancekit.__version__
    status, output, _ = stancekit_cli("node", "install", "--port", port)
    assert (status, "0 files copied" in output) == (0, True)
    found = as_json(stancekit_cli("node", "list", *rig.options, "--json"))["nodes"]
    assert [(each["role"], each["state"]) for each in found] == [("sacrum", "idle"), ("tibia", "idle")]


def test_selftest_passes(rig, stancekit_cli, figure, monkeypatch):
    if rig.is_simulated:  # their time runs faster than ours
        monkeypatch.setattr(selftest, "_LINK_POLL_S", 0.0)
    status, output, errors = stancekit_cli("node", "selftest", *rig.options, "--json")
    assert output, errors
    failed = []
    for role, node in zip(rig.ports, json.loads(output)["nodes"], strict=True):
        for check in node["checks"]:
            failed += [f"{role} {check['name']}"] * (check["passed"] is False)
            if check["value"] is not None:
                figure(f"{role}: {check['label']} {check['unit']}", check["value"])
    assert (failed, status) == ([], 0)


@pytest.mark.parametrize(
    "signal",
    [pytest.param(each, marks=[] if each in QUICK_SIGNALS else [pytest.mark.sweep]) for each in golden.SIGNALS],
)
def test_golden_vectors_give_cpythons_bits_in_good_time(rig, signal, monkeypatch, figure):
    streams = [golden.fifo_words(signal, SECONDS, seed) for seed in (0, 1)]
    found, expected, spent_us = run_on_node(rig, streams, monkeypatch)
    load_pct = 100 * spent_us / (2 * SECONDS * 1e6)  # the streams of two nodes
    if not rig.is_simulated:  # where computing takes no time
        figure(f"Per-sample path, {signal}: % of the processor", load_pct)
    assert found == expected
    assert load_pct < 30


def test_playback_of_a_known_recording_gives_the_hosts_result(rig, monkeypatch, figure):
    stance = simulate_stance(duration_s=SECONDS, hip_share=0.15, sway_scale=2, seed=3)
    motions = prepare_playback({"sacrum": stance.sacrum, "tibia": stance.tibia}).motions.values()
    found, expected, _ = run_on_node(rig, list(map(as_fifo_words, motions, (41_600, 38_400))), monkeypatch)
    host = stancekit.analyze(stance.sacrum, stance.tibia, sacrum_forward="+x", tibia_forward="+x").measures
    index = strategy_index(found["final"])
    figure("Playback: Strategy Index on the node", index)
    figure("Playback: Strategy Index on the host", host["strategy_index"])
    assert found == expected
    assert 0.1 < abs(host["strategy_index"]) < 0.9, "a saturated index would hide an error"
    assert index == pytest.approx(host["strategy_index"], abs=0.03)
    assert found["trunk"]["final"]["rms_ap_um_s2"] / 1e6 == pytest.approx(host["acc_rms_ap_m_s2"], rel=0.02)


def test_record_download_sync_headroom_and_crosscheck(rig, stancekit_cli, tmp_path, figure):
    duration_s = 10 if rig.is_simulated else 60
    record = ("node", "record", "--subject", "hil", "--duration", duration_s, "--yes", "--out", tmp_path, "--json")
    [trial] = as_json(stancekit_cli(*record, "--port", rig.ports["sacrum"]))["trials"]
    assert trial["problem"] in ((None,) if rig.is_simulated else (None, "not_worn"))
    assert trial["tibia"] is None

    began_s = time.monotonic()
    trials = as_json(stancekit_cli("node", "download", "--out", tmp_path, "--port", rig.ports["tibia"], "--json"))
    if not rig.is_simulated:
        copied_bytes = sum(Path(each["tibia"]).stat().st_size for each in trials["trials"])
        figure("Download, with connecting: kB/s", copied_bytes / 1000 / (time.monotonic() - began_s))
    [paths] = [(each["sacrum"], each["tibia"]) for each in trials["trials"] if each["trial"] == trial["trial"]]

    logs = list(map(read_node_log, paths))
    for role, log, path in zip(rig.ports, logs, paths, strict=True):
        own = log.result["own"]
        figure(f"{role}: log of {duration_s} s, kB", Path(path).stat().st_size / 1000)
        figure(f"{role}: busy while recording, %", own["busy_pct"])
        figure(f"{role}: fullest FIFO, % of {FIFO_WORDS} words", 100 * own["fifo_peak_words"] / FIFO_WORDS)
    sync = refine(*(log.timing() for log in logs))
    figure("Sync: largest correction, ms", 1e3 * sync.correction_s)
    figure("Sync: error at most, ms", 1e3 * sync.uncertainty_s)
    figure("Sync: crystals differ by, ppm", 1e6 * sync.drift)
    checked = as_json(stancekit_cli("crosscheck", *paths, "--json"))["measures"]
    figure("Crosscheck: bit for bit", checked["bit_exact"])

    for log in logs:
        own = log.result["own"]
        assert (log.header["subject"], own["missing_samples"], own["imu_overruns"]) == ("hil", 0, 0)
        assert 0 < own["busy_pct"] < 80
        assert 0 < own["fifo_peak_words"] < 0.9 * FIFO_WORDS
    assert sync.correction_s < 0.002
    assert sync.uncertainty_s < 0.005
    assert checked["bit_exact"] is True
    assert checked["within_tolerance"] is (None if trial["problem"] else True)
