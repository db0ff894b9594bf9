import json
import shlex
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import stancekit
from stancekit import MarkerRecording, inspect_file
from stancekit.api import inspection as api
from stancekit.files.sensors.read import recording_csv
from tests.support import makers, markers, plates
from tests.support.data import real_data
from tests.support.trials import codes, pulse, without, worn_pair

SACRUM, TIBIA = worn_pair(duration_s=20, rate_hz=100)


def test_what_a_file_holds(stancekit_cli, tmp_path):
    path = makers.physilog(tmp_path, without(SACRUM, 5, 5.5))
    printed = json.loads(stancekit_cli("inspect", path, "--json")[1])
    (sensor,) = printed["sensors"]
    assert printed["file_format"] == "Gait Up Physilog CSV"
    assert (sensor["rate_hz"], sensor["duration_s"]) == pytest.approx((100, 20))
    assert (sensor["gaps_s"], sensor["up"], sensor["findings"]) == ([[5, 5.5]], "+z", [])
    assert sensor["units"] == {"accelerometer": "g", "gyroscope": "deg/s"}
    text = stancekit_cli("inspect", path)[1]
    assert [each for each in ("100 Hz", "20.00 s", "g, deg/s", "+z up", "+x, -x, +y, -y") if each not in text] == []


def test_the_command_to_try_works(stancekit_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opals = makers.apdm_h5(tmp_path, SACRUM, {"Left Shank": TIBIA, "Right Shank": TIBIA}).rename("it's a; trial.h5")
    untimed = makers.put(tmp_path / "-a.csv", "ax,ay,az\n" + makers.lines(SACRUM.acc_m_s2))
    for path, options in (
        (opals, {}),
        (untimed.name, {"rate_hz": 100}),
        (plates.y_up(tmp_path, *plates.ellipse()), {}),
    ):
        command = inspect_file(path, **options).command.replace("AXIS", "+x").replace("LABEL", "left")
        assert stancekit_cli(*shlex.split(command)[1:-2], "--json")[0] == 0, command


def test_the_command_is_quoted_for_windows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = makers.physilog(tmp_path, SACRUM).rename("open&closed.csv")
    monkeypatch.setattr(api, "sys", SimpleNamespace(platform="win32"))
    assert inspect_file(path).command == 'stancekit analyze "open&closed.csv" --sacrum-forward=AXIS --out results'


@pytest.mark.parametrize("name", ["bmclab/walk2.trc", "maartenskliniek/exampleOverground.c3d"])
def test_walking_is_sent_to_gait_even_over_force_plates(stancekit_cli, name):
    status, stdout, _ = stancekit_cli("inspect", real_data(f"walking/{name}"))
    assert (status, "stancekit gait" in stdout, "Problem" in stdout) == (0, True, False)


def test_what_a_marker_file_holds(tmp_path):
    points = {"A": np.ones((200, 3)), "B": np.ones((200, 3))}
    points["A"][50:100] = points["B"][80:120] = np.nan
    markers.write_trc(tmp_path / "walk.trc", MarkerRecording(source="walk", rate_hz=100, points=points))
    (found,) = inspect_file(tmp_path / "walk.trc").sensors
    assert (found.label, found.rate_hz, found.duration_s, found.gaps_s) == ("2 markers", 100, 2, [(0.8, 1.0)])


def test_a_label_cannot_steer_the_terminal(stancekit_cli, tmp_path):
    status, stdout, _ = stancekit_cli("inspect", makers.apdm_h5(tmp_path, SACRUM, {"\x1b[2J[red]": TIBIA}))
    assert (status, "\x1b" in stdout, "[red]" in stdout) == (0, False, True)


def test_an_open_question_names_the_format_and_the_option(stancekit_cli, tmp_path):
    path = makers.xsens_wireless(tmp_path, SACRUM)
    status, _, stderr = stancekit_cli("inspect", makers.put(path, path.read_text().replace("100.0Hz", "")))
    assert (status, "--rate" in stderr, "Xsens" in stderr) == (2, True, True)


def test_unworn_opals_and_worn_sensors():
    for sensor in inspect_file(real_data("formats/apdm_h5/apdm_sample.h5")).sensors:
        assert "not_worn" in codes(sensor)
        assert any(start_s <= 90 and end_s >= 140 for start_s, end_s in sensor.motionless_s)
    worn = inspect_file(real_data("standing")).sensors
    assert [codes(sensor) for sensor in worn] == [set()] * 8


def test_a_pair_is_told_what_the_cop_needs(tmp_path):
    assert "--height" in " ".join(inspect_file(makers.apdm_h5(tmp_path, SACRUM, {"Left Shank": TIBIA})).notes)


def test_the_quiet_stretches_of_a_long_recording(stancekit_cli, tmp_path):
    worn = worn_pair(duration_s=150, rate_hz=50)[0]
    jolts = np.outer(sum(pulse(worn.time_s, at_s, 0.05) for at_s in (40.5, 41.5, 47.5)), [0, 0, 3])
    sitting = Rotation.from_rotvec(np.outer(np.clip(worn.time_s - 100, 0, 2), [0, 0.15, 0]))
    (path := tmp_path / "long.csv").write_text(
        recording_csv(replace(worn, acc_m_s2=sitting.apply(worn.acc_m_s2 + jolts)))
    )
    spans_s = stancekit.inspect_file(path).sensors[0].quiet_s
    np.testing.assert_allclose(spans_s, [(0, 39), (49, 96), (106, 150)], atol=1)
    assert "still: 0 to 39 s, 49 to" in stancekit_cli("inspect", path)[1]
    assert [stancekit.analyze(path, start_s=start_s, end_s=end_s).trust for start_s, end_s in spans_s] == ["good"] * 3
