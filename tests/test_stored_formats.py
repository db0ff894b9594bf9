"""Files as the first release stored them, from simulated nodes, and its names. Every later release must keep them."""

import csv
import json

import numpy as np
import pytest

import stancekit
from stancekit_node.pairing import load_pairing
from stancekit_node.settings import load_settings
from tests.support.data import ROOT
from tests.support.interface import interface

VERSION_1 = ROOT / "tests" / "fixtures" / "version-1"
COUNT_SUMS = {
    "sacrum": [550058, -278059, 42805130, 2672, -9751, -5563],
    "tibia": [-571165, 213900, 41211113, 537, -10755, -2665],
}


@pytest.mark.parametrize("site", COUNT_SUMS)
def test_a_log(site):
    log = stancekit.read_node_log(VERSION_1 / f"{site}.skr")
    assert (len(log.counts), log.counts.sum(axis=0).tolist(), log.damaged_bytes) == (5120, COUNT_SUMS[site], 0)
    assert [log.header[key] for key in ("role", "subject", "trial", "forward")] == [
        site,
        "S1",
        "5497a876bb0d0642",
        "+x",
    ]
    assert [log.result[key] for key in ("windows", "in_phase", "counter_phase")] == [181, 120, 35]
    expected_m_s2 = np.array(COUNT_SUMS[site][:3]) / 5120 * 122e-6 * 9.80665
    assert log.recording().acc_m_s2.mean(axis=0) == pytest.approx(expected_m_s2)


def test_a_pair_of_logs_in_a_manifest(stancekit_cli, tmp_path):
    assert stancekit_cli("study", VERSION_1 / "manifest.csv", "--out", tmp_path, "--jobs", 1)[0] == 0
    with (tmp_path / "measures.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (row["subject"], row["group"], row["date"], float(row["score"])) == ("S1", "simulated", "2026-12-20", 52)
    assert float(row["strategy_index"]) == pytest.approx((120 - 35) / 181, abs=0.03)


def test_a_nodes_settings_and_pairing(monkeypatch):
    monkeypatch.chdir(VERSION_1)
    stored = json.loads((VERSION_1 / "settings.json").read_text())
    del stored["version"]
    settings = load_settings()
    assert settings.complaints == []
    assert {key: getattr(settings, key) for key in stored} == stored
    assert load_pairing().peer == bytes.fromhex("020000000001")


def test_a_result():
    stored = json.loads((VERSION_1 / "result" / "result.json").read_text())
    result = stancekit.load_result(VERSION_1 / "result")
    opened = result.to_dict()
    assert all(opened[key] == value for key, value in stored.items() if key != "format")
    table = np.genfromtxt(VERSION_1 / "result" / "signals.csv", delimiter=",", names=True)
    for name in table.dtype.names:
        np.testing.assert_array_equal(result.signals[name], table[name])
    today = stancekit.analyze(VERSION_1 / "sacrum.skr", VERSION_1 / "tibia.skr", height_m=1.75, end_s=3)
    assert set(stored["measures"]) <= set(today.measures)
    assert set(table.dtype.names) <= set(today.signals)


@pytest.mark.parametrize("frozen", sorted(VERSION_1.parent.glob("*/interface.txt")), ids=lambda path: path.parent.name)
def test_every_released_name_still_exists(frozen):
    assert set(frozen.read_text(encoding="utf-8").splitlines()) - set(interface()) == set()


def test_a_result_with_intervals_and_limits():
    path = VERSION_1.with_name("version-2") / "result.json"
    assert stancekit.load_result(path).to_dict() == json.loads(path.read_text())
