"""A simulated cohort like Mohammadzada's, from its files to the report."""

import shutil
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stancekit.api.study import run_study, save_study
from stancekit.api.walking import gait
from stancekit.files.markers.targets import targets_csv
from stancekit.model.targets import make_targets
from tests.support.manual import run_examples
from tests.support.markers import relabelled, write_c3d, write_trc
from tests.support.walker import simulate_walk

LEVELS = {"C3": 3, "C5": 5, "T4": 12, "Th7": 15, "T12": 20, "L3": 23}
TARGETS = make_targets(speed_m_s=1, duration_s=8)


def write_cohort(folder):
    """On targets, controls halve their vertical sway; the injured reduce it more, the lower their injury."""
    (folder / "targets.csv").write_text(targets_csv(TARGETS))
    chance, rows = np.random.default_rng(0), []
    people = [("control", "", 0.5)] * 6 + [("iSCI", level, number / 60) for level, number in LEVELS.items()]
    for person, (group, level, reduction) in enumerate(people):
        lead_m = 0.05 * (group == "iSCI") + chance.normal(0, 0.005)
        for condition, aimed in (("target walking", True), ("normal walking", False)):
            sway_m = (chance.normal(0.01, 3e-4), chance.normal(0.02, 1e-3), 0.015 * (1 - reduction * aimed))
            walk = simulate_walk(
                duration_s=7,
                rate_hz=50,
                speed_m_s=1,
                treadmill=True,
                lead_m=lead_m,
                sway_m=sway_m,
                targets=TARGETS if aimed else None,
                error_m=(chance.normal(0.06, 0.01) * aimed, 0),
                noise_m=2e-4,
                seed=len(rows),
            )
            path = write_trc(folder / f"P{person} {condition}.trc", walk)
            rows.append(
                {"subject": f"P{person}", "group": group, "condition": condition, "markers": path.name}
                | {"targets": "targets.csv" * aimed, "height_m": 1.75, "Level of injury": level}
                | {"SCIM outdoor": 8 - 0.5 * person if level else ""}
            )
    pd.DataFrame(rows).to_csv(folder / "manifest.csv", index=False)
    return folder / "manifest.csv"


@pytest.fixture(scope="module")
def manifest(tmp_path_factory):
    return write_cohort(tmp_path_factory.mktemp("walks"))


@pytest.fixture(scope="module")
def study(manifest):
    tested = ["dn_mean", "com_length_v_pct_height", "com_distance_v_pct_height", "target_error_ap_mm"]
    return run_study(manifest, cache=manifest.parent / "cache", measures=tested)


def test_a_row_has_what_gait_gives_against_normal_walking(study, manifest):
    folder = manifest.parent
    alone = gait(
        folder / "P7 target walking.trc", versus=folder / "P7 normal walking.trc", targets=TARGETS, height_m=1.75
    )
    rows = study.tables["measures"].set_index(["subject", "condition"])
    expected = {name: value for name, value in alone.measures.items() if value is not None}
    assert rows.loc[("P7", "target walking"), list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert np.isnan(rows.loc[("P7", "normal walking"), "com_distance_v_pct_height"])
    assert "CoM distances from: normal walking" in study.methods


def test_spm_finds_the_planted_axis_and_phases(study):
    clusters = study.tables["spm_clusters"].query("group == 'control' and axis == 'v'")
    for pct, higher in ((0, "target walking"), (25, "normal walking"), (50, "target walking"), (75, "normal walking")):
        assert clusters.query(f"start_pct <= {pct} <= end_pct")["higher"].tolist() == [higher]
    assert set(clusters["phase"]) == {"stance", "swing"}
    assert len(study.tables["spm_curves"]) == 2 * 3 * 101


def test_welch_finds_the_planted_lean_with_a_line_for_each_family(study):
    tests = study.tables["dn_tests"]
    assert tests.groupby("between")["ln_limit"].first().tolist() == pytest.approx([np.log(0.05 / 2)] * 2)
    assert tests.query("between == 'groups' and condition_a == 'normal walking'")["significant"].all()
    means = study.tables["walking_curves"].query("curve == 'dn'").groupby(["group", "condition"])["mean"].mean()
    by_trial = study.tables["measures"].groupby(["group", "condition"])["dn_mean"].mean()
    assert means.to_numpy() == pytest.approx(by_trial.to_numpy(), abs=0.02)


def test_wilcoxon_and_spearman_against_injury_level_and_mobility(study):
    ranks = study.tables["rank_tests"].set_index(["measure", "within"])
    assert ranks.loc[("com_length_v_pct_height", "control"), "p"] == 2 / 2**6
    assert ranks.loc[("com_distance_v_pct_height", "target walking"), "p"] < 0.01
    injured = study.tables["measures"].query("group == 'iSCI' and condition == 'target walking'")
    assert injured["Level of injury"].tolist() == list(LEVELS.values())
    rho = study.tables["correlations"].query("measure == 'com_distance_v_pct_height' and group == 'iSCI'")
    expected = stats.spearmanr(injured["com_distance_v_pct_height"], list(LEVELS.values())).statistic
    assert rho.set_index("score")["rho"].to_dict() == pytest.approx(
        {"Level of injury": expected, "SCIM outdoor": -expected}
    )
    assert expected > 0.9


def test_the_report_has_the_papers_figures(study, tmp_path):
    html = save_study(study, tmp_path).read_text()
    for title in (
        "Where the curves differ",
        "Statistical parametric mapping",
        "Clusters (% of the cycle)",
        "Cyclograms",
    ):
        assert title in html
    assert "Not available" not in html
    assert "spm1d" in (tmp_path / "methods.txt").read_text()


def test_without_spm1d_the_rest_runs_and_says_how_to_get_it(study, manifest, monkeypatch):
    monkeypatch.setitem(sys.modules, "spm1d", None)
    again = run_study(manifest, cache=manifest.parent / "cache", measures=["dn_mean"])
    assert again.measures["analyses_reused"] == 24
    assert "spm_clusters" not in again.tables
    assert "dn_tests" in again.tables
    assert any('pip install ".[spm]"' in finding.message for finding in again.findings)


def test_columns_stand_for_options_and_one_bad_walk_fails_alone(tmp_path):
    odd = relabelled(simulate_walk(duration_s=4), lambda label: label.replace("LHEE", "X1"))
    write_c3d(tmp_path / "odd.c3d", odd)
    (tmp_path / "manifest.csv").write_text(
        "subject,condition,markers,marker_map,gait_events,end_s\n"
        "A,fast,odd.c3d,left_heel=X1,Zeni,\nA,slow,odd.c3d,,,\nA,short,odd.c3d,left_heel=X1,,0.6\n"
    )
    study = run_study(tmp_path / "manifest.csv")
    rows = study.tables["measures"].set_index("condition")
    assert rows["status"].to_dict() == {"fast": "ok", "slow": "failed", "short": "unreliable"}
    assert rows.loc["fast", "stance_pct"] == pytest.approx(
        gait(odd, markers={"left_heel": "X1"}, events="zeni").measures["stance_pct"], abs=1e-3
    )
    assert "column marker_map" in rows.loc["slow", "problem"]
    assert save_study(study, tmp_path / "out").exists()


def test_the_pages_commands_draft_and_run_a_persons_walks(manifest, tmp_path, monkeypatch, stancekit_cli, capsys):
    (tmp_path / "walks").mkdir()
    for name in ("P0 normal walking.trc", "P0 target walking.trc", "targets.csv"):
        shutil.copy(manifest.parent / name, tmp_path / "walks")
    monkeypatch.chdir(tmp_path)
    assert "2 of 2 used" in run_examples("docs/researcher/gait-study.md", stancekit_cli, capsys)
    errors_mm = pd.read_csv("results/measures.csv", index_col="condition")["target_error_ap_mm"]
    assert errors_mm.notna().to_dict() == {"normal walking": False, "target walking": True}
