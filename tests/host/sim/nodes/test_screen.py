"""`stancekit sim screen`, and where it finds an interpreter."""

import json
import re
import subprocess
import sys
import sysconfig
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from stancekit.files.node_logs.read import read_node_log
from stancekit.sim.nodes import runtime
from stancekit.sim.nodes.screen import screen
from tests.support.data import ROOT
from tests.support.runtimes import micropython
from tests.support.trials import FORWARD, FORWARD_FLAGS, assess, codes, no_gyro, pulse, worn_pair, write_pair


def short_pair(**movement):
    return worn_pair(duration_s=12.5, rate_hz=100, **movement)


def test_it_prints_the_nodes_own_result_and_writes_their_logs(stancekit_cli, tmp_path):
    files = write_pair(tmp_path, short_pair(hip_share=1.0))
    arguments = ["sim", "screen", *files, *FORWARD_FLAGS, "--clock-error-pct=-4,4", "--packet-loss", 0.3, "--seed", 7]
    status, stdout, stderr = stancekit_cli(*arguments, "--out", tmp_path / "a", "--json")
    result = json.loads(stdout)
    assert (status, stderr, result["verdict"], result["trust"]) == (0, "", "hip", "good")
    assert (result["settings"]["runtime"], result["settings"]["duration_s"]) == (micropython().name, 12.5)
    assert ">Simulated nodes<" in (tmp_path / "a" / "report.html").read_text(encoding="utf-8")
    assert result == json.loads((tmp_path / "a" / "result.json").read_text())
    assert result["measures"]["strategy_index"] == pytest.approx(
        assess(*short_pair(hip_share=1.0)).measures["strategy_index"], abs=0.03
    )
    logs = [read_node_log(tmp_path / "a" / f"{site}.skr") for site in ("sacrum", "tibia")]
    assert [(len(log.counts), round(log.result["own"]["imu_rate_mhz"], -3)) for log in logs] == [
        (3200, 400_000),
        (3200, 433_000),
    ]

    status, stdout, _ = stancekit_cli(*arguments, "--out", tmp_path / "b")
    assert (status, stdout.splitlines()[0]) == (0, "The nodes show: hip")
    assert all(
        (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
        for name in ("sacrum.skr", "tibia.skr")
    )

    status, stdout, _ = stancekit_cli(
        "sim", "screen", *files, *FORWARD_FLAGS, "--packet-loss", 1, "--out", tmp_path / "b", "--json"
    )
    result = json.loads(stdout)
    assert (status, result["verdict"], result["findings"][0]["code"]) == (0, "invalid", "node_link_lost")
    assert set(result["measures"].values()) == {None}
    assert (tmp_path / "b" / "sacrum.skr").read_bytes() == b"", "the earlier run's log was left"


def test_the_logs_hold_the_recordings_that_were_played():
    pair = worn_pair(duration_s=30)
    analysis = screen(*pair, **FORWARD).analysis
    for name in ("acc_rms_ap_m_s2", "msc_low", "msc_high"):
        assert analysis.measures[name] == pytest.approx(assess(*pair).measures[name], rel=0.01)


def test_a_step_gives_no_number_even_without_a_gyroscope():
    sacrum, tibia = map(no_gyro, short_pair())
    stepping = replace(tibia, acc_m_s2=tibia.acc_m_s2 + np.outer(pulse(tibia.time_s, 6, 0.04), [0, 0, 4]))
    result = screen(sacrum, stepping, **FORWARD)
    assert (result.measures["strategy_index"], result.trust) == (None, "unreliable")
    assert {"node_movement", "step", "no_gyro_played"} <= codes(result)


def test_an_unlabelled_gyroscope_in_degrees_is_not_taken_for_a_step():
    in_degrees = [replace(each, gyr_rad_s=np.degrees(each.gyr_rad_s)) for each in short_pair(sway_scale=3)]
    result = screen(*in_degrees, **FORWARD)
    assert "gyro_in_degrees" in codes(result)
    expected = assess(*in_degrees).measures["strategy_index"]
    assert result.measures["strategy_index"] == pytest.approx(expected, abs=0.03)


def test_a_reversed_axis_that_the_nodes_cannot_see_is_flagged_by_the_host():
    result = screen(*worn_pair(duration_s=30), sacrum_forward="+x", tibia_forward="-x")
    assert codes(result) & {"sensors_turned", "heading_unverified"}


@pytest.mark.parametrize(
    ("options", "duration_s", "cause"),
    [
        (["--sacrum-forward=+x"], 12, "--tibia-forward=AXIS"),
        (["--sacrum-forward=+x", "--tibia-forward=1,1,0"], 12, "A node takes one of"),
        ([*FORWARD_FLAGS, "--clock-error-pct=3"], 12, "two numbers"),
        ([*FORWARD_FLAGS, "--clock-error-pct=nan,0"], 12, "from -5 to 5"),
        ([*FORWARD_FLAGS, "--packet-loss", "30"], 12, "0.3 for 30 %"),
        (FORWARD_FLAGS, 8, "10 to 120 s"),
        (FORWARD_FLAGS, 125, "10 to 120 s"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(stancekit_cli, tmp_path, options, duration_s, cause):
    files = write_pair(tmp_path, worn_pair(duration_s=duration_s, rate_hz=25))
    status, stdout, stderr = stancekit_cli("sim", "screen", *files, *options, "--out", tmp_path / "out")
    assert (status, stdout) == (2, "")
    assert cause in stderr
    assert not (tmp_path / "out").exists()


def test_the_firmware_also_runs_on_cpython_and_on_micropython_without_viper():
    with_viper = screen(*short_pair(), **FORWARD, runtime=micropython())
    assert screen(*short_pair(), **FORWARD, runtime=replace(micropython(), has_viper=False)).logs == with_viper.logs
    on_cpython = screen(*short_pair(), **FORWARD, runtime=runtime.CPYTHON)
    assert on_cpython.measures == pytest.approx(with_viper.measures, abs=0.01)
    assert (on_cpython.settings["runtime"], "cpython_runtime" in codes(on_cpython)) == ("cpython", True)


def test_without_the_wheel_it_takes_micropython_from_the_path_or_else_cpython(monkeypatch, tmp_path):
    micropython()
    monkeypatch.setattr(runtime.importlib.util, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert runtime.find_runtime.__wrapped__() is runtime.CPYTHON
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"))
    assert runtime.find_runtime.__wrapped__().name == "micropython"


def test_the_wheel_ships_every_file_of_a_node(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path)
    script = """
from stancekit.sim.nodes.runtime import Path, firmware_files
for name, path in firmware_files().items():
    print(name, path.is_file() and path.is_relative_to(Path.cwd()))
"""
    listed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True, text=True)
    assert listed.stdout.splitlines() == [f"{name} True" for name in runtime.firmware_files()]


def test_a_missing_axis_gets_only_advice_that_this_command_can_follow(stancekit_cli, tmp_path):
    status, _, err = stancekit_cli("sim", "screen", *write_pair(tmp_path, short_pair()), "--out", tmp_path / "o")
    assert status == 2
    assert set(re.findall(r"--[a-z-]+", err)) == {"--sacrum-forward"}
