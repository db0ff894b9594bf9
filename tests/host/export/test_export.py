import csv
import json
import os
import re
import subprocess
from array import array
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import stancekit
from stancekit import InputError, analyze_plate, export_files, read_recording, read_recordings
from stancekit.files.writing.recordings import safe_names
from stancekit_core import log
from tests.support import makers, plates
from tests.support.makers import assert_same, known, put
from tests.support.trials import assess, codes, without, worn_pair, write_pair


def node_logs(folder, trials=("a1", "a1")):
    for role, trial, recording in zip(("sacrum", "tibia"), trials, worn_pair(duration_s=4), strict=True):
        header = {"role": role, "trial": trial, "forward": "-y", "peer": "02aa", "samples": 1024, "rate_hz": 256}
        header |= {"acc_ug_per_count": 122, "gyr_udps_per_count": 17500, "acc_offset_ug": [0] * 3}
        counts = np.column_stack([recording.acc_m_s2 / (122e-6 * makers.G), np.degrees(recording.gyr_rad_s) / 0.0175])
        writer, content = log.LogWriter(), b""
        writer.add_json(log.HEADER, header | {"acc_gain_ppm": [10**6] * 3})
        for first in range(0, 1024, 128):
            writer.add_samples(first, array("H", counts[first : first + 128].round().astype(int).ravel() + 32768), 128)
            content += bytes(writer.take(writer.waiting_bytes))
        writer.add_json(log.RESULT, {"problem": None})
        (folder / f"{role}.skr").write_bytes(content + bytes(writer.take(writer.waiting_bytes)))
    return folder / "sacrum.skr", folder / "tibia.skr"


@pytest.mark.parametrize("to", ["csv", "bids"])
@pytest.mark.parametrize("write", [makers.physilog, makers.phyphox, makers.apdm_h5])
def test_a_recording_with_a_gap_comes_back(tmp_path, write, to):
    original = without(known(), 0.5, 0.7)
    path = write(tmp_path, original)
    export_files([path], tmp_path / "out", to=to)
    assert_same(read_recording(tmp_path / "out"), original)
    assert read_recording(tmp_path / "out").clock.kind == read_recording(path).clock.kind


def test_the_csv_is_the_plain_table(tmp_path):
    export_files([makers.apdm_h5(tmp_path, known(), {"Right Shank": known(1)})], tmp_path / "out", sensors=["shank"])
    table = np.genfromtxt(tmp_path / "out/Right_Shank.csv", delimiter=",", names=True)
    assert table.dtype.names == ("time_s", "acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
    assert table["gyr_z"] == pytest.approx(known(1).gyr_rad_s[:, 2], abs=1e-8)


@pytest.mark.parametrize("to", ["csv", "bids"])
def test_node_logs_keep_their_axis_their_clock_and_that_they_are_simulated(tmp_path, to):
    logs = node_logs(tmp_path)
    assert codes(export_files(logs, tmp_path / "out", to=to)) == {"simulated"}
    exported = read_recordings(tmp_path / "out")
    assert [each.origin.label for each in exported] == ["sacrum", "tibia"]
    for original, each in zip(map(read_recording, logs), exported, strict=True):
        assert_same(each, original)
        assert (each.forward, each.clock, codes(each)) == ("-y", original.clock, {"simulated"})


@pytest.mark.parametrize("to", ["csv", "bids"])
def test_exporting_does_not_make_separate_clocks_one(tmp_path, to):
    pair = zip(("sacrum", "tibia"), worn_pair(duration_s=16, rate_hz=25), strict=True)
    paths = [makers.physilog(tmp_path, each).rename(tmp_path / f"{site}.csv") for site, each in pair]
    assert "clocks_separate" in codes(export_files(paths, tmp_path / "out", to=to))
    assert "clocks_unaligned" in codes(assess(tmp_path / "out"), "warning")


@pytest.mark.parametrize("is_zipped", [True, False], ids=["zipped", "saved as UTF-16"])
def test_a_table_keeps_its_sidecar(tmp_path, is_zipped):
    export_files(node_logs(tmp_path)[0], path := tmp_path / "out", sensors="sacrum")
    if is_zipped:
        path = makers.zipped(path)
    else:
        (path / "sacrum.json").write_text((path / "sacrum.json").read_text(), encoding="utf-16")
    recording = read_recording(path)
    assert (recording.forward, recording.clock.kind, codes(recording)) == ("-y", "trial", {"simulated"})


def test_a_bids_trial_is_replaced_whole_or_not_at_all(tmp_path):
    def systems():
        on_disk = {path.name for path in (root / "sub-01/motion").iterdir()}
        listed = re.findall(r"motion/(\S+)", (root / "sub-01/sub-01_scans.tsv").read_text())
        assert (set(listed) <= on_disk, len(on_disk)) == (True, 3 * len(listed))
        return {re.search("task-(.*)_motion", name)[1] for name in listed}

    root, apart = tmp_path / "set", write_pair(tmp_path, [known(), known(1, 50)])
    for task, run in (("stance", None), ("stance", 2), ("foam", None)):
        export_files(apart[0], root, to="bids", task=task, run=run)
    others = {"stance_tracksys-imu_run-2", "foam_tracksys-imu"}
    cameras = put(root / "sub-01/motion/sub-01_task-stance_tracksys-cameras_motion.json", "{}")
    with pytest.raises(InputError, match="this trial exists already"):
        export_files(apart, root, to="bids")
    assert len(list(cameras.parent.iterdir())) == 10
    export_files(apart, root, to="bids", overwrite=True)
    export_files(apart, root, to="bids")
    cameras.unlink()
    assert systems() == {*others, "stance_tracksys-sacrum", "stance_tracksys-tibia"}


def test_an_assumed_unit_is_pointed_out(tmp_path):
    path = put(tmp_path / "a.csv", "t,ax,ay,az,gx,gy,gz\n" + makers.lines(known().time_s, makers.sines(known().time_s)))
    assert codes(export_files([path], tmp_path / "out")) == {"unit_assumed"}


def test_the_bids_validator_accepts_a_dataset_of_several_trials(tmp_path):
    deno = pytest.importorskip("deno").find_deno_bin()
    validator = Path(pytest.importorskip("bids_validator_deno").__file__).with_name("bids-validator.js")
    root = tmp_path / "set"
    export_files(node_logs(tmp_path), root, to="bids", session="1", task="eyesOpen", run=1)
    put(root / "participants.tsv", "participant_id\tage\nsub-01\t40\n")
    holed = replace(known(), acc_m_s2=np.where(np.arange(200)[:, None] == 7, np.nan, known().acc_m_s2), gyr_rad_s=None)
    export_files(write_pair(tmp_path, [holed, known(1, 50, 0.25)]), root, to="bids", session="1", task="foam")
    export_files([makers.phyphox(tmp_path, known())], root, to="bids", subject="B2", session="1")
    quiet = os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(tmp_path / "deno")}
    offline = [deno, "run", "--allow-read", "--allow-env", "--deny-net", validator]  # its launcher allows the network
    ran = subprocess.run([*offline, root, "--json"], capture_output=True, text=True, env=quiet, check=False)
    report = json.loads(ran.stdout)
    assert [each for each in report["issues"]["issues"] if each["severity"] == "error"] == []
    assert (ran.returncode, sorted(report["summary"]["subjects"])) == (0, ["01", "B2"])
    assert len((root / "sub-01/ses-1/sub-01_ses-1_scans.tsv").read_text().splitlines()) == 4
    sacrum, tibia = (read_recording(path) for path in sorted(root.rglob("*foam*_motion.tsv")))
    assert tibia.time_s[0] - sacrum.time_s[0] == pytest.approx(0.25, abs=1e-6)


def test_a_plate_comes_back_with_the_same_measures(tmp_path):
    path = plates.bioware(tmp_path, *plates.ellipse())
    assert "plate_axes_assumed" in codes(export_files([path], tmp_path / "out"))
    assert analyze_plate(tmp_path / "out/plate.csv").measures == pytest.approx(analyze_plate(path).measures)
    with pytest.raises(InputError, match="--to csv"):
        export_files([path], tmp_path / "out", to="bids")


def test_results_keep_their_numbers_and_users_text_stays_text(stancekit_cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = assess(replace(worn_pair(duration_s=16, rate_hz=25)[0], source="=SUM(A1)"))
    put(tmp_path / "=1+1/result.json", result.to_json())
    put(tmp_path / "plate.json", analyze_plate(plates.named_axes(tmp_path, *plates.ellipse())).to_json())
    for to in ("csv", "xlsx"):
        assert stancekit_cli("export", "=1+1", "plate.json", "--to", to, "--out", "out")[0] == 0
    with (tmp_path / "out/measures.csv").open(encoding="utf-8-sig") as file:
        first, second = csv.DictReader(file)
    assert (first["result"][:5], first["simulated"], first["strategy_index"]) == ("'=1+1", "True", "")
    assert float(first["acc_rms_m_s2"]) == result.measures["acc_rms_m_s2"]
    assert float(second["cop_rdist_mm"]) == stancekit.load_result("plate.json").measures["cop_rdist_mm"]
    cells = [cell for sheet in openpyxl.load_workbook("out/results.xlsx") for row in sheet for cell in row]
    assert {"=SUM(A1)", "mm/s"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_nothing_is_overwritten_unasked(stancekit_cli, tmp_path):
    path, out = makers.physilog(tmp_path, known()), tmp_path / "out"
    assert [stancekit_cli("export", path, "--out", out)[0] for _ in range(2)] == [0, 0]
    before = (out / "gaitup.csv").read_text()
    makers.physilog(tmp_path, known(1))
    assert "--overwrite" in stancekit_cli("export", path, "--out", out)[2]
    assert (out / "gaitup.csv").read_text() == before
    assert stancekit_cli("export", path, "--out", out, "--overwrite")[0] == 0
    assert "input would be overwritten" in stancekit_cli("export", path, "--out", tmp_path, "--overwrite")[2]


@pytest.mark.parametrize("flags", [("--to", "mat"), ("--to", "xlsx"), ("--to", "bids", "--subject", "../up")])
def test_bad_options_write_nothing(stancekit_cli, tmp_path, flags):
    assert stancekit_cli("export", makers.physilog(tmp_path, known()), "--out", tmp_path / "out", *flags)[0] == 2
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("text", ["{", "{}", '{"format": Infinity}', '{"a":' * 100_000], ids=len)
def test_json_that_is_no_result(tmp_path, text):
    with pytest.raises(InputError, match=r"a\.json"):
        export_files([put(tmp_path / "a.json", text)], tmp_path / "out")


def test_a_folder_with_a_result_and_logs(tmp_path):
    put(tmp_path / "result.json", stancekit.analyze(*node_logs(tmp_path)).to_json())
    assert codes(export_files([tmp_path], tmp_path / "tables")) == {"logs_not_exported"}
    assert codes(export_files([tmp_path], tmp_path / "set", to="bids")) == {"simulated"}


def test_labels_become_harmless_distinct_names():
    labels = ["../../x", "X", "=cmd|a", "Müller L5", "", "NUL", "a_b", "ab"]
    assert safe_names(labels) == ["x", "X_2", "cmd_a", "Muller_L5", "sensor", "NUL_", "a_b", "ab_2"]


def test_logs_of_two_trials_are_not_a_pair(tmp_path):
    with pytest.raises(InputError, match="different trials"):
        stancekit.analyze(*node_logs(tmp_path, ("a1", "b2")))
    result = stancekit.analyze(*node_logs(tmp_path))
    assert (result.settings["tibia_forward"], result.settings["sync"]) == ("-y", "node_clocks")


def test_files_of_one_name_do_not_come_to_share_a_clock(tmp_path, monkeypatch):
    header = "Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)\n"
    for site, each in zip(("sacrum", "tibia"), worn_pair(duration_s=12, rate_hz=25), strict=True):
        monkeypatch.chdir(
            put(tmp_path / site / "Raw Data.csv", header + makers.lines(each.time_s, each.acc_m_s2)).parent
        )
        export_files(["Raw Data.csv"], tmp_path / "out")
    assert "clocks_unaligned" in codes(assess(tmp_path / "out"))


def test_a_plate_is_exported_at_its_surface(stancekit_cli, tmp_path):
    time_s, cop_m = plates.ellipse(duration_s=2)
    path = plates.moments(tmp_path, time_s, cop_m, surface_z_m=-0.04)
    assert stancekit_cli("export", path, "--surface-z=-0.04", "--out", tmp_path / "out")[0] == 0
    written = np.loadtxt(tmp_path / "out" / "plate.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(written[:, 1:3], 1000 * cop_m, atol=1e-4)
