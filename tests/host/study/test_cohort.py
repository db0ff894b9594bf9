"""The statistics of a whole cohort, from ready tables."""

import cProfile

import numpy as np
import pandas as pd
import pingouin
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from scipy import stats

from stancekit import InputError, analyze_table, run_study, save_study
from stancekit.report.study.pages import study_pages
from tests.support.cohorts import FOAM, measure_table
from tests.support.data import real_data
from tests.support.trials import codes


def row(study, table, **where):
    frame = study.tables[table]
    (found,) = frame[(frame[list(where)] == pd.Series(where)).all(axis=1)].to_dict("records")
    return found


def test_the_588_published_rows_agree_with_pandas_and_pingouin():
    path = real_data("plate/pds/published.tsv")
    study, table = run_study(path), pd.read_csv(path, sep="\t")
    assert (study.measures["trials_used"], study.measures["people"], study.trust) == (588, 49, "good")
    assert study.settings["measures"] == ["COParea", "COPvelo", "COPmfreq"]
    means = table.groupby(["Subject", "AgeGroup", "Surface", "Vision"], as_index=False)["COPvelo"].mean()
    old, young = (
        own["COPvelo"] for _, own in means.query("Surface == 'Foam' and Vision == 'Closed'").groupby("AgeGroup")
    )
    summary = row(study, "descriptives", measure="COPvelo", group="Old", condition="FS-EC")
    assert [summary[name] for name in ("q1", "median", "q3")] == pytest.approx(list(old.quantile([0.25, 0.5, 0.75])))
    size = row(study, "effect_sizes", measure="COPvelo", between="groups", within="FS-EC")
    assert size["cohens_d"] == pytest.approx(pingouin.compute_effsize(young, old), abs=1e-9)
    paper = pingouin.anova(means, dv="COPvelo", between=["AgeGroup", "Surface", "Vision"], ss_type=3)
    ours = study.tables["anova"].query("measure == 'COPvelo' and method == 'factorial ANOVA'")
    assert list(ours["statistic"]) == pytest.approx(list(paper["F"].dropna()), abs=1e-9)
    iccs = pingouin.intraclass_corr(table.query("Surface == 'Rigid' and Vision == 'Open'"), "Subject", "Rep", "COParea")
    found = row(study, "reliability", measure="COParea", condition="HS-EO")
    assert [found[name] for name in ("icc_2_1", "icc_3_1", "icc_2_k")] == pytest.approx(list(iccs["ICC"][[1, 2, 4]]))


def test_gaps_are_kept_by_the_mixed_model_and_stated_elsewhere():
    table = measure_table(0, sizes=(6, 9), trials=2).drop([0, 1, 8])
    study = analyze_table(table)
    assert row(study, "anova", method="mixed model", term="group")["n"] == 15
    repeated = row(study, "anova", method="repeated-measures ANOVA", term="group")
    assert (repeated["n"], repeated["note"]) == (14, "1 lacking a condition left out.")
    reliability = row(study, "reliability", condition="HS-EO")
    assert (reliability["n"], reliability["note"]) == (13, "1 lacking a comparable repeat left out.")
    assert row(study, "problems", status="absent")["subject"] == "control0"


def test_a_condition_in_which_a_whole_group_fell_is_named():
    table = measure_table(0, sizes=(6, 6))
    study = analyze_table(table.assign(fall=table.eval("group == 'patient' and condition == 'FS-EC'")))
    assert "Without FS-EC" in row(study, "anova", method="mixed model", term="group × condition")["note"]
    fell = row(study, "group_comparisons", variable="fell in a trial")
    assert (fell["statistic"], fell["summary"]) == (pytest.approx(12), "control: no 6, yes 0; patient: no 0, yes 6")


def test_sessions_are_retests_and_are_not_pooled():
    first = measure_table(1, sizes=(6, 6), trials=2).query("condition == 'HS-EO'")
    second = first.assign(sway=first["sway"] + np.random.default_rng(0).normal(5, 0.3, len(first)))
    table = pd.concat(
        [second.assign(session="post"), first.assign(session="pre"), first[:2].assign(session="follow-up")]
    )
    study = analyze_table(table)
    expected = first.query("group == 'control'")["sway"].mean()
    assert row(study, "descriptives", group="control")["mean"] == pytest.approx(expected)
    later = analyze_table(table, session="POST")
    assert row(later, "descriptives", group="control")["mean"] == pytest.approx(expected + 5, abs=0.3)
    reliability = row(study, "reliability")
    assert (reliability["across"], reliability["n"], reliability["k"]) == ("sessions", 12, 2)
    assert reliability["icc_2_1"] < 0.2 < 0.9 < reliability["icc_3_1"]
    assert row(study, "reliability_trials")["across"] == "trials"
    assert row(study, "rank_tests", between="sessions", within="patient, HS-EO")["p"] == 2 / 64


def test_clinical_scores_and_categories():
    table = measure_table(2, sizes=(8, 8)).rename(columns={"sway": "cop_rdist_mm"})
    number = pd.factorize(table["subject"])[0]
    table = table.assign(Walk10m=number % 5 + number / 9, sex=np.where(number % 3, "F", "m"), age=40 + number)
    study = analyze_table(table)
    own = table.query("condition == 'FS-EO'")
    found = row(study, "correlations", score="Walk10m", condition="FS-EO", group="all")
    assert (found["rho"], found["p"]) == pytest.approx(tuple(stats.spearmanr(own["cop_rdist_mm"], own["Walk10m"])))
    assert list(study.tables["group_comparisons"]["test"]) == ["rank-sum", "rank-sum", "chi-square"]
    assert row(study, "group_comparisons", variable="age_y")["p"] == pytest.approx(2 / 12870)


def test_whitneys_regressions_for_single_trials_and_averages():
    table = measure_table(3, sizes=(12,), trials=3).query("condition == 'HS-EO'")
    random = np.random.default_rng(3)
    table["age_y"] = np.repeat(random.uniform(20, 80, 12), 3)
    table["cop_whitney_npl_ap_mm_s"] = 4 * table["sway"] + table["age_y"] / 10 + random.normal(size=36)
    study = analyze_table(table.rename(columns={"sway": "whitney_npl_ap_m_s3"}))
    assert len(study.tables["regression"]) == 6
    average, first = table.groupby("subject").mean(numeric_only=True), table.groupby("subject").first()
    expected = pingouin.linear_regression(first[["sway", "age_y"]], average["cop_whitney_npl_ap_mm_s"])
    found = row(study, "regression", cop_trials="average", acc_trials="trial 1")
    assert (found["r_squared"], found["age_p"]) == pytest.approx((expected["r2"][0], expected["pval"][2]))
    assert "Acceleration against the force plate" in study_pages(study)["report.html"]


def test_tiny_samples_are_explained():
    study = analyze_table(measure_table(4, sizes=(1, 3)))
    assert "small_groups" in codes(study)
    assert "Needs 2 people on each side." in set(study.tables["not_computed"]["reason"])
    assert "p cannot fall below 0.25" in row(study, "rank_tests", within="patient", a="HS-EO", b="FS-EC")["note"]


def test_a_cell_that_is_no_number_and_a_person_without_a_group_are_named():
    table = measure_table(5, sizes=(5, 6)).astype({"sway": object})
    table.loc[3, "sway"], table.loc[table["subject"] == "patient5", "group"] = "#DIV/0!", ""
    messages = {finding.code: finding.message for finding in analyze_table(table.assign(imu="a.csv")).findings}
    assert "column imu" in messages["unread_files"]
    assert "'#DIV/0!' on line 5" in messages["not_a_number"]
    assert "patient5" in messages["no_group"]


@pytest.mark.parametrize(
    "option", [{"measures": ["swya"]}, {"scores": ["x"]}, {"session": "x"}, {"reference": "x"}, {"retest": "1,x"}]
)
def test_unknown_names_in_options_are_refused(option):
    with pytest.raises(InputError, match=f"--{next(iter(option)).rstrip('s')}"):
        analyze_table(measure_table(6, sizes=(2,)), **option)


@given(
    st.lists(
        st.tuples(
            st.sampled_from("abcd"),
            st.sampled_from([*FOAM, "SOT4"]),
            st.sampled_from("12"),
            st.sampled_from([0, 0, 0, 1]),
            *[st.sampled_from([0.0, 1.0, 2.5, 90.0, np.nan])] * 2,
        ),
        min_size=1,
        max_size=24,
    )
)
def test_ragged_tables_give_a_report_or_a_reason(rows):
    table = pd.DataFrame(
        rows, columns=["subject", "condition", "session", "fall", "equilibrium_score", "strategy_index"]
    )
    try:
        study = analyze_table(table.assign(group=table["subject"] < "c"))
    except InputError:
        assert table.query("fall == 0").iloc[:, -2:].isna().all(axis=None)
        return
    assert len(study.tables["measures"]) == len(rows)
    assert not any(">nan" in page or ">None<" in page for page in study_pages(study).values())


def test_users_text_stays_text_in_pages_paths_and_spreadsheets(tmp_path, browser):
    names = {"control0": "<b>Ann</b>", "control1": "../Bo", "control2": "=1+1", "patient0": "NUL"}
    table = measure_table(7, sizes=(3, 3), trials=2).replace({"subject": names, "group": {"patient": "_a $b$ <i>"}})
    out = tmp_path / "out"
    study = analyze_table(table)
    page = browser.new_page(viewport={"width": 700, "height": 900})
    page.goto(save_study(study, out).as_uri())
    assert "_a $b$ <i>" in page.locator("figure svg").text_content()
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
    page.get_by_role("link", name="<b>Ann</b>").click()
    assert page.locator("h1").inner_text() == "Balance: <b>Ann</b>"
    assert "Bo" not in page.locator("main").inner_text().split()
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len(list((out / "people").iterdir())) == 6
    assert {cell.data_type for cell in load_workbook(out / "tables.xlsx")["measures"]["A"]} == {"s"}
    assert "\n'=1+1," in (out / "measures.csv").read_text(encoding="utf-8")
    pd.testing.assert_frame_equal(run_study(out / "measures.csv").tables["anova"], study.tables["anova"])


def test_counts_are_written_as_whole_numbers(tmp_path):
    save_study(analyze_table(measure_table(8, sizes=(4,), trials=2).query("vision == 'open'").assign(flat=1)), tmp_path)
    written = pd.read_csv(tmp_path / "reliability.csv", dtype=str, keep_default_na=False)
    assert set(zip(written["n"], written["k"], strict=True)) == {("4", "2"), ("", "")}


def test_the_work_grows_no_faster_than_the_cohort():
    def calls(people):
        table = measure_table(0, sizes=(people, people)).query("condition == 'HS-EO'")
        with cProfile.Profile() as profile:
            analyze_table(table)
        return sum(entry.callcount for entry in profile.getstats() if "stancekit" in str(entry.code))

    assert calls(200) <= 10 * calls(20)


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="no option 'measure'"):
        analyze_table(measure_table(6, sizes=(2,)), measure="sway")


def test_a_second_run_leaves_no_table_or_page_of_the_first(tmp_path):
    table = measure_table(8, sizes=(3, 3))
    save_study(analyze_table(table), tmp_path)
    (tmp_path / "notes.csv").write_text("mine")
    save_study(analyze_table(table[:4]), tmp_path)
    assert [path.name for path in (tmp_path / "people").iterdir()] == ["control0.html"]
    assert not (tmp_path / "anova.csv").exists()
    assert (tmp_path / "notes.csv").exists()
    assert (tmp_path / "reliability.csv").read_text().startswith("measure,condition,icc_2_1,icc_2_k,icc_3_1,")
    with pytest.raises(InputError, match="would be overwritten"):
        save_study(run_study(tmp_path / "measures.csv"), tmp_path)
