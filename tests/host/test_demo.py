import json
import shlex

import pytest

import stancekit
from stancekit.files.node_logs.read import read_node_log


def test_demo_shows_both_strategies_and_its_command_reproduces_the_result(stancekit_cli, tmp_path, monkeypatch):
    status, stdout, _ = stancekit_cli("demo", "--out", tmp_path)
    assert status == 0
    assert "simulated" in stdout
    results = {
        label: json.loads((tmp_path / f"simulated-{label}" / "result.json").read_text()) for label in ("ankle", "hip")
    }
    for label, result in results.items():
        assert result["strategy"] == label
        assert "simulated" in {finding["code"] for finding in result["findings"]}
        logs = [read_node_log(tmp_path / f"simulated-{label}" / f"{site}.skr") for site in ("sacrum", "tibia")]
        assert [log.result["label"] for log in logs] == [label, label]
        from_logs = stancekit.analyze(*(log.recording() for log in logs), height_m=1.75)
        assert from_logs.measures["cop_mvelo_mm_s"] == pytest.approx(result["measures"]["cop_mvelo_mm_s"], rel=1e-4)
    reports = list(tmp_path.rglob("report.html"))
    assert len(reports) == 3
    assert all("Simulated, not a person" in report.read_text(encoding="utf-8") for report in reports)

    monkeypatch.chdir(tmp_path / "simulated-hip")
    command = shlex.split(stdout.splitlines()[-1])[1:]
    again = json.loads(stancekit_cli(*command, "--json")[1])
    assert again["measures"] == results["hip"]["measures"]
    assert [finding["code"] for finding in again["findings"]].count("simulated") == 1
