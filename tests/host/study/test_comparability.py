"""Trials that are unlike are never averaged, ordered or compared without a word."""

import numpy as np
import pandas as pd
import pytest

import stancekit
from stancekit import analyze_table, run_study
from stancekit.report.study.cards import person_cards, study_digest
from stancekit.report.study.person import people_of, person_findings
from stancekit.report.study.terminal import print_study
from tests.support.cohorts import measure_table, write_manifest, write_trial
from tests.support.trials import FORWARD, codes, finding


def one_person(**columns):
    return analyze_table(pd.DataFrame({"subject": "a", "condition": "EO", "sway": 1.0} | columns))


@pytest.mark.parametrize(
    "columns",
    [
        {"condition": ["EO", "EC", "EO", "EC"], "surface": ["firm", "firm", "foam", "foam"]},
        {"condition": ["firm", "firm", "foam", "foam"], "eyes": ["open", "closed"] * 2},
        {"condition": ["EO", "EC", "EOF", "ECF"], "surface": ["firm", "firm", "foam", "foam"]},
        {"condition": [f"mCTSIB {number}" for number in "1234"], "vision": ["open", "closed"] * 2},
        {"condition": ["HS-EO", "HS-EC", "FS-EO", "FS-EC"], "surface": [0, 0, 1, 1]},
        {"condition": ["EO", "EC"] * 2, "surface": ["firm", "firm", "foam", "foam"], "vision": ["yes", "no"] * 2},
    ],
)
def test_surface_or_vision_completes_the_condition(columns):
    scores = one_person(**columns, equilibrium_score=[80, 72, 60, 40]).tables["protocol_scores"].iloc[0]
    assert list(scores[["foam_somatosensory_ratio", "foam_visual_ratio", "foam_vestibular_ratio"]]) == [0.9, 0.75, 0.5]


def test_another_surface_is_another_condition_and_a_contradiction_is_refused():
    assert one_person(surface=["firm", "grass"]).dataset.conditions.labels == ("EO", "EO grass")
    with pytest.raises(stancekit.InputError, match="line 3: the condition is 'HS-EO'"):
        one_person(condition="HS-EO", surface=["firm", "foam"])


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"medication": ["on", "off"]}, "unlike_repeats"),
        ({"Exclude?": ["", "x"]}, "rows_not_excluded"),
        ({"status": ["ok", "excluded"]}, "rows_not_excluded"),
        ({"falls": ["no", "yes"], "condition": ["EO", "EC"]}, "falls_not_read"),
        ({"height_m": [1.72, 1.27]}, "heights_differ"),
        ({"medication": ["on", "off"], "session": [1, 2], "falls": "yes", "status": "OK"}, None),
    ],
)
def test_columns_that_are_not_acted_on_get_a_warning(columns, code):
    assert codes(one_person(**columns)) == {code} - {None}


@pytest.mark.parametrize(
    "columns", [{"equilibrium_score": [60, "FALL"]}, {"equilibrium_score": 60, "status": ["ok", "fall"]}]
)
def test_the_word_fall_scores_zero(columns):
    assert list(one_person(**columns).tables["person_means"]["equilibrium_score"]) == [30]
    with pytest.raises(stancekit.InputError, match="column fall says no"):
        one_person(**columns, fall="no")


@pytest.mark.parametrize(
    ("listed", "order"),
    [
        ("pre|post|3 months", "pre|post|3 months"),
        ("6 weeks|post|pre", "pre|6 weeks|post"),
        ("baseline|follow-up|final", "baseline|follow-up|final"),
    ],
)
def test_sessions_that_their_names_cannot_place_stay_as_listed(listed, order):
    study = one_person(session=listed.split("|"))
    assert "|".join(study.dataset.visit_names.values()) == order
    assert "session_order" in codes(study)


def test_limits_and_intervals_reach_the_tables_and_leave_a_trial_ok(tmp_path):
    rows = [
        {"subject": "a", "condition": "EO", "session": visit, **write_trial(tmp_path, visit, seed=1)}
        for visit in (1, 2)
    ]
    study = run_study(write_manifest(tmp_path / "manifest.csv", [rows[0], rows[1] | {"tibia": ""}]))
    measures, findings = study.tables["measures"], study.tables["trial_findings"].set_index("code")
    assert list(measures["status"]) == ["ok", "ok"]
    assert ["single_pendulum" in each for each in measures["limits"]] == [False, True]
    assert "msc_low" in findings.loc["short_for_coherence", "limits"].split()
    assert "single_pendulum" in {each.code for each in person_findings(study, people_of(study)[0])}
    changes = study.tables["changes"].set_index("measure")
    assert "2, then 2 (single pendulum)" in changes.loc["cop_mvelo_mm_s", "setup_differences"]
    again = analyze_table(measures)
    assert set(again.tables["changes"]["verdict"]) == {"not comparable"}
    assert list(again.tables["measures"]["limits"]) == list(measures["limits"])
    alone = stancekit.analyze(tmp_path / rows[0]["sacrum"], tmp_path / rows[0]["tibia"], height_m=1.75, **FORWARD)
    intervals = study.tables["trial_intervals"].query("session == '1'").set_index("measure")
    assert {name: (row.low, row.high) for name, row in intervals.iterrows()} == alone.intervals


def test_results_of_an_earlier_method_are_not_mixed_in_without_a_warning(tmp_path):
    row = {"subject": "a", "condition": "EO", "session": "2", **write_trial(tmp_path, "a", seed=1)}
    manifest = write_manifest(tmp_path / "manifest.csv", [row])
    today = run_study(manifest).tables["measures"]
    earlier = today.drop(columns=["method_version", "limits"]).assign(session="1", cop_mvelo_mm_s=21.0)
    mixed = analyze_table(pd.concat([earlier, today]))
    assert "version of the analysis: 1, then 2" in finding(mixed, "setup_changed").observation
    assert set(mixed.tables["changes"]["verdict"]) == {"not comparable"}
    assert "setup_changed" not in codes(analyze_table(pd.concat([today.assign(session="1"), today])))

    for version, columns in ((1, {}), (2, {"method_version": 2})):
        pd.concat([earlier.assign(subject=name, **columns) for name in "bcdef"]).to_csv(
            tmp_path / "old.csv", index=False
        )
        errors = {"measure": "cop_mvelo_mm_s", "condition": "EO", "across": "sessions", "n": 9, "sem": 1, **columns}
        pd.DataFrame([errors]).to_csv(tmp_path / "errors.csv", index=False)
        for option in ({"reference": tmp_path / "old.csv"}, {"retest": tmp_path / "errors.csv"}):
            assert ("method_changed" in codes(run_study(manifest, **option))) == (version == 1)


def test_a_vestibular_loss_shows_on_the_first_screen():
    study = one_person(condition=[f"SOT{number}" for number in "123456"], equilibrium_score=[90, 88, 88, 86, 9, 9])
    assert "vestibular sense, it keeps 10 %" in person_cards(study, people_of(study)[0])[0].lines[0]


def test_the_terminal_shows_p_values_plainly(capsys):
    study = analyze_table(measure_table(0, sizes=(5, 5), group_effect=9))
    print_study(study, study_digest(study))
    assert "group, p < 0.001" in " ".join(capsys.readouterr().out.split())


def test_walks_get_no_advice_on_standing():
    walks = {"sway": np.nan, "dn_mean": 0.1, "condition": list("123456"), "fall": [0] * 5 + [1]}
    study = one_person(**walks, status=["unreliable"] + ["ok"] * 5)
    assert codes(study) == {"trials_unreliable", "trials_fall"}
    assert not any("score" in finding.message for finding in study.findings)
    assert "floor" not in study.methods
    assert "score is 0" in one_person(equilibrium_score=80, fall=[0, 1]).findings[0].advice
