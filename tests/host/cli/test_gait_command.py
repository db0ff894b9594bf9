import json
import shlex
from dataclasses import replace

import pytest

from stancekit.files.markers.targets import read_targets
from stancekit.files.results import load_result
from stancekit.model.catalogue.walking import MEASURES
from tests.support.markers import relabelled, write_c3d, write_trc
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=6, treadmill=True)


def test_json_is_one_object_with_every_measure(stancekit_cli, tmp_path):
    status, out, err = stancekit_cli("gait", write_c3d(tmp_path / "walk.c3d", WALK), "--json")
    result = json.loads(out)
    assert (status, err) == (0, "")
    assert list(result["measures"]) == list(MEASURES)
    assert {name for name, value in result["measures"].items() if value is None} == set(result["unavailable"])
    assert (result["settings"]["com"], result["measures"]["cycles"]) == ("pelvis", 10)


def test_targets_then_two_conditions_to_a_report(stancekit_cli, tmp_path, monkeypatch, browser):
    monkeypatch.chdir(tmp_path)
    assert stancekit_cli("targets", "--speed", 1.1, "--seed", 2, "--out", "targets.csv")[0] == 0
    aimed = simulate_walk(duration_s=9, treadmill=True, targets=read_targets("targets.csv"), error_m=(0.04, 0))
    write_trc(tmp_path / "<b>aimed.trc", relabelled(aimed, lambda label: label.replace("LHEE", "<i>H")))
    write_trc(tmp_path / "normal.trc", relabelled(WALK, lambda label: label.replace("LHEE", "<i>H")))
    line = "gait <b>aimed.trc --versus normal.trc --targets targets.csv --height 1.75 --marker left_heel=<i>H --out out"
    status, out, _ = stancekit_cli(*shlex.split(line))
    assert status == 0
    assert "Method: pelvis CoM, toe at LTOE, RTOE, Zeni's events." in out
    stored = load_result("out")
    assert stored.measures["target_error_ap_mm"] == pytest.approx(40, abs=0.5)
    assert len(stored.signals["dn"]) == aimed.frames

    page = browser.new_page(viewport={"width": 390, "height": 800})
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "out" / "report.html").as_uri())
    assert page.locator("figure svg").count() == 5
    assert "<b>aimed.trc" in page.inner_text(".facts")
    assert "<i>H" in page.inner_text(".settings")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert len(requests) == 1


@pytest.mark.parametrize(("end_s", "words"), [(0.5, "no usable gait cycle"), (1.4, "only 1 cycle")])
def test_a_trial_with_one_cycle_or_none_still_gets_a_report(stancekit_cli, tmp_path, end_s, words):
    path = write_trc(tmp_path / "walk.trc", replace(WALK, events=()))
    assert stancekit_cli("gait", path, "--end", end_s, "--out", tmp_path)[0] == 0
    assert words in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gait none.c3d", "none.c3d: there is no such file"),
        ("gait walk.trc --marker LHEE", "as in left_heel=LCAL"),
        ("gait walk.trc --target-origin 1", "forward and left"),
        ("gait walk.trc --targets walk.trc", "no header with the columns side"),
        ("targets --speed 90", "--speed is 90"),
        ("targets --speed 1 --out walk.trc", "exists and differs"),
        ("targets --speed 1 --out .", "is a folder"),
    ],
)
def test_bad_input_exits_with_2(stancekit_cli, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    before = write_trc(tmp_path / "walk.trc", WALK).read_bytes()
    status, out, err = stancekit_cli(*line.split())
    assert (status, out) == (2, "")
    assert cause in err
    assert (tmp_path / "walk.trc").read_bytes() == before
