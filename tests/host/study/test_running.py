"""Studies of recordings, from the manifest to the output folder."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stancekit
from stancekit import run_study
from stancekit.files.sensors.read import recording_csv
from stancekit.sim.body import simulate_stance
from tests.support.cohorts import write_cohort, write_manifest, write_trial
from tests.support.data import real_data
from tests.support.trials import FORWARD, codes, pulse, worn_pair, write_pair


@pytest.fixture
def rows(tmp_path):
    return [
        {"subject": "a", "condition": condition, **write_trial(tmp_path, condition, seed=seed)}
        for seed, condition in enumerate(("EO", "EC", "EOF"))
    ]


@pytest.fixture
def run(tmp_path):
    def study(rows, **options):
        return run_study(write_manifest(tmp_path / "manifest.csv", rows), cache=tmp_path / "cache", **options)

    return study


def work(study):
    return study.measures["analyses_computed"], study.measures["analyses_reused"]


def test_a_simulated_cohort_shows_its_planted_effect(tmp_path, stancekit_cli):
    rows = write_cohort(tmp_path, people=3)
    manifest, out = write_manifest(tmp_path / "manifest.csv", rows), tmp_path / "out"
    chosen = ("--measure=strategy_index", "--measure=acc_rms_ap_m_s2")
    status, stdout, _ = stancekit_cli("study", manifest, "--out", out, "--jobs", 2, "--json", *chosen)
    assert (status, json.loads(stdout)["measures"]["trials_used"]) == (0, 24)
    p = pd.read_csv(out / "anova.csv").query("method == 'mixed model'").set_index(["measure", "term"])["p"]
    assert max(p["strategy_index", "group"], p["acc_rms_ap_m_s2", "surface"]) < 0.001
    alone = stancekit.analyze(tmp_path / rows[9]["sacrum"], tmp_path / rows[9]["tibia"], height_m=1.75, **FORWARD)
    in_study = pd.read_csv(out / "measures.csv").iloc[9]
    known = {name: value for name, value in alone.measures.items() if value is not None}
    assert in_study[list(known)].to_dict() == pytest.approx(known, rel=1e-9)
    curve = pd.read_csv(out / "coherence_curves.csv").query("group == 'control' and condition == 'FS-EC'")
    summary = pd.read_csv(out / "descriptives.csv").set_index(["measure", "group", "condition"])["mean"]
    assert curve.query("frequency_hz <= 1")["mean"].mean() == pytest.approx(summary["msc_low", "control", "FS-EC"])
    report = (out / "report.html").read_text(encoding="utf-8")
    for part in ("Box plots", "Ensemble coherence", "Time in each strategy", "Able-bodied (n = 14)", "rate (Hz): 50"):
        assert part in report


def test_the_48_real_plate_trials_run_end_to_end(tmp_path, stancekit_cli):
    folder = real_data("plate/bds")
    published = pd.read_csv(folder / "published.tsv", sep="\t")
    manifest = published[["Subject", "AgeGroup", "Surface", "Vision"]].assign(
        plate=[folder / f"{trial}.txt" for trial in published["Trial"]], height_cm=published["Height"], lowpass_hz=0
    )
    manifest.to_excel(tmp_path / "bds.xlsx", index=False)
    options = ("--out", tmp_path / "out", "--jobs=1", "--measure=cop_mvelo_mm_s")
    status, stdout, _ = stancekit_cli("study", tmp_path / "bds.xlsx", *options)
    assert status == 0
    assert "48 of 48 used" in stdout
    measures = pd.read_csv(tmp_path / "out/measures.csv")
    assert list(measures["cop_mvelo_mm_s"]) == pytest.approx(list(10 * published["COPvelo"]), rel=1e-6)
    reliability = pd.read_csv(tmp_path / "out/reliability.csv").query("measure == 'cop_mvelo_mm_s'")
    assert (list(reliability["k"]), list(reliability["n"])) == ([3] * 4, [4] * 4)
    assert pd.read_csv(tmp_path / "out/protocol_scores.csv")["foam_vestibular_ratio"].between(0.5, 1).all()


def test_bad_rows_are_listed_and_the_rest_go_on(tmp_path, rows, stancekit_cli):
    (tmp_path / "broken.csv").write_text("time_s,acc_x,acc_y,acc_z\n0,0,0,9.8\n0.01,oops,0,9.8\n0.02,0,0,9.8\n")
    faults = [{"sacrum": "broken.csv"}, {"tibia": "gone.csv"}, {"sacrum": ""}, {"tibia_forward": ""}]
    faults += [{"sacrum_forward": "#NAME?"}, {"sacrum": "", "tibia": ""}, {"sacrum": "", "tibia": "", "fall": "yes"}]
    manifest = write_manifest(tmp_path / "manifest.csv", rows + [rows[0] | fault for fault in faults])
    status, stdout, _ = stancekit_cli("study", manifest, "--out", tmp_path / "out", "--jobs=1")
    assert status == 0
    assert "broken.csv, line 3" in stdout
    measures = pd.read_csv(tmp_path / "out/measures.csv")
    assert list(measures["status"][3:]) == [*["failed"] * 5, "missing", "fall"]
    causes = ("'oops'", "gone.csv", "sacrum cell is empty", "column tibia_forward", "formula", "no recording")
    assert all(cause in problem for cause, problem in zip(causes, measures["problem"][3:], strict=False))
    assert measures["equilibrium_score"].iloc[-1] == 0
    write_manifest(manifest, [rows[0] | faults[1]])
    status, _, stderr = stancekit_cli("study", manifest, "--out", tmp_path / "out")
    assert status == 2
    assert "gone.csv" in stderr
    assert len(pd.read_csv(tmp_path / "out/measures.csv")) == 10


def test_a_rerun_computes_only_what_changed(tmp_path, rows, run):
    first = run(rows)
    again = run([row | {"group": "new", "berg": 50} for row in rows])
    assert (work(first), work(again)) == ((3, 0), (0, 3))
    pd.testing.assert_frame_equal(again.dataset.means, first.dataset.means)
    assert again.findings == first.findings
    rows[0]["height_m"] = 1.8
    write_trial(tmp_path, "EC", seed=9)
    assert work(run(rows)) == (2, 1)
    for entry in (tmp_path / "cache").iterdir():
        entry.write_text(entry.read_text()[:50])
    assert work(run(rows)) == (3, 0)


def test_workers_follow_a_change_of_folder(tmp_path, monkeypatch):
    found = []
    for scale in (1, 3):
        (folder := tmp_path / str(scale)).mkdir()
        monkeypatch.chdir(folder)
        cells = write_trial(folder, "a", seed=0, sway_scale=scale)
        write_manifest(folder / "manifest.csv", [{"subject": "a", "condition": "EO", **cells}] * 2)
        found.append(run_study("manifest.csv", jobs=2).tables["measures"]["acc_rms_ap_m_s2"][0])
    assert found[1] == pytest.approx(3 * found[0], rel=0.1)


def test_a_changed_gyroscope_file_beside_the_named_one_is_noticed(tmp_path, run):
    table = pd.read_csv(write_pair(tmp_path, worn_pair(duration_s=20, rate_hz=50))[0])
    table.iloc[:, :4].to_csv(tmp_path / "a_acc.csv", index=False)
    rows = [{"subject": "a", "condition": "EO", "sacrum": "a_acc.csv", "sacrum_forward": "x+"}]
    assert "sacrum gyroscope: no" in run(rows).methods
    table.iloc[:, [0, 4, 5, 6]].to_csv(tmp_path / "a_gyro.csv", index=False)
    assert "sacrum gyroscope: yes" in run(rows).methods


def test_an_interrupted_run_keeps_its_finished_trials(rows, run):
    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(rows, progress=interrupt)
    assert work(run(rows)) == (1, 2)


def test_other_sensors_at_a_later_visit_and_a_copied_file_are_noticed(tmp_path, rows, run):
    later = [rows[0] | write_trial(tmp_path, "later", seed=5, rate_hz=100), rows[1] | {"mass_kg": 70}]
    study = run([row | {"session": 1} for row in rows] + [row | {"session": 2} for row in later])
    changed = study.tables["changes"].groupby("condition")["setup_differences"].first()
    assert (changed["EO"], changed["EC"]) == ("sacrum rate (Hz): 50, then 100; tibia rate (Hz): 50, then 100", "")
    assert {"setup_changed", "same_recording_twice"} <= codes(study)


def test_an_unreliable_trial_is_shown_but_not_used(tmp_path, rows, run):
    tibia = stancekit.read_recording(tmp_path / rows[0]["tibia"])
    stepped = replace(tibia, acc_m_s2=tibia.acc_m_s2 + 6 * pulse(tibia.time_s, 10, 0.1)[:, None])
    (tmp_path / rows[0]["tibia"]).write_text(recording_csv(stepped))
    study = run(rows)
    assert study.tables["measures"].loc[0, "status"] == "unreliable"
    assert study.tables["measures"].loc[0, "acc_rms_ap_m_s2"] > 0
    assert np.isnan(study.dataset.means["acc_rms_ap_m_s2"]["a", 1, "EO"])
    assert run(rows, keep_unreliable=True).dataset.means["acc_rms_ap_m_s2"]["a", 1, "EO"] > 0


def test_a_plate_under_the_imus_keeps_its_own_columns(tmp_path, run):
    rows = []
    for seed in range(4):
        movement = {"seed": seed, "sway_scale": 1 + seed, "duration_s": 50}
        cop_m = simulate_stance(rate_hz=100, **movement).dynamics.cop_m[300:]  # 3 s late, and turned below
        plate = {"Time[s]": np.arange(len(cop_m)) / 100, "COPx[m]": -cop_m[:, 1], "COPy[m]": cop_m[:, 0]}
        pd.DataFrame(plate).to_csv(tmp_path / f"{seed}.csv", index=False)
        imus = write_trial(tmp_path, seed, **movement)
        rows.append({"subject": f"s{seed}", "condition": "EO", "plate": f"{seed}.csv", "plate_lag_max_s": 5, **imus})
    study = run(rows, measures=["plate_cop_mvelo_mm_s"])
    measures = study.tables["measures"]
    for name in ("cop_mvelo_mm_s", "com_sway_range_ap_deg"):
        assert list(measures[name]) == pytest.approx(list(measures[f"plate_{name}"]), rel=0.15)
        assert (measures[name] != measures[f"plate_{name}"]).all()
    assert list(measures["plate_lag_s"]) == pytest.approx([3] * 4, abs=0.03)
    assert set(study.tables["regression"]["predictor"].str[:10]) == {"paired_acc"}
    assert study.tables["regression"]["r_squared"].min() > 0.8
