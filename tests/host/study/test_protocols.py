"""One person: equilibrium scores, sensory ratios, change across visits, and percentiles."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from stancekit import InputError, analyze_table, save_study
from stancekit.report.study.pages import study_pages
from stancekit.report.study.published_values import BASTON, NOAMANI
from stancekit.sim.body import simulate_stance
from stancekit.standing.body.proportions import Body, Proportions
from stancekit.standing.measures.equilibrium import equilibrium_measures, sway_from_cop_deg, sway_from_leans_deg
from tests.support.cohorts import measure_table
from tests.support.trials import codes


def one_person(column, values, **columns):
    rows = [(condition, each) for condition, own in values.items() for each in np.atleast_1d(own)]
    return pd.DataFrame(rows, columns=["condition", column]).assign(subject="a", **columns)


def visits(people, **columns):
    """From each person's trials by visit."""
    rows = [
        (subject, session, value)
        for subject, own in people.items()
        for session, trials in enumerate(own, 1)
        for value in np.atleast_1d(trials)
    ]
    return pd.DataFrame(rows, columns=["subject", "session", "sway"]).assign(condition="EO", **columns)


def retest_cohort(count=10):
    """Their differences between sessions have an SD of exactly 1."""
    differences = stats.zscore(np.arange(count), ddof=1)
    return {f"r{number}": [10 + number, 10 + number + each] for number, each in enumerate(differences)}


def test_equilibrium_score_of_a_rod():
    lean_deg = 2.5 * np.sin(np.linspace(0, 4 * np.pi, 801))
    measures = equilibrium_measures(sway_from_leans_deg(lean_deg, lean_deg, Proportions()))
    assert measures == pytest.approx({"com_sway_range_ap_deg": 5, "equilibrium_score": 60})
    assert equilibrium_measures(4 * lean_deg)["equilibrium_score"] == 0


@pytest.mark.parametrize("hip_share", [0.0, 0.3])
def test_sway_angle_from_leans_and_from_the_cop_matches_the_simulated_com(hip_share):
    stance = simulate_stance(duration_s=20, rate_hz=100, sway_scale=4, hip_share=hip_share, seed=3)
    com_m = stance.dynamics.com_m
    true_deg = np.ptp(np.degrees(np.arctan2(com_m[:, 0], com_m[:, 2] - 0.039 * 1.75)))
    leans_deg = (np.degrees(link.lean_rad[:, 0]) for link in (stance.leg, stance.trunk))
    assert np.ptp(sway_from_leans_deg(*leans_deg, Proportions())) == pytest.approx(true_deg, rel=0.01)
    from_cop = sway_from_cop_deg(stance.dynamics.cop_m[:, 0], Body(1.75), rate_hz=100)
    assert np.ptp(from_cop) == pytest.approx(true_deg, rel=0.1)


def test_sot_scores_count_a_fall_as_zero():
    scores = {"SOT1": [94, 96], "SOT2": 90, "SOT3": 88, "SOT4": 76, "SOT5": [60, 90, 99], "SOT6": 55}
    table = one_person("equilibrium_score", scores, fall=[0] * 7 + [1, 0], cop_rdist_mm=[1, 1, 2, 3, 4, 5, 7, 99, 8])
    study = analyze_table(table)
    assert study.tables["protocol_scores"].filter(like="sot_").iloc[0].to_dict() == pytest.approx(
        {
            "sot_composite": (95 + 90 + 3 * (88 + 76 + 50 + 55)) / 14,
            "sot_somatosensory_ratio": 90 / 95,
            "sot_visual_ratio": 76 / 95,
            "sot_vestibular_ratio": 50 / 95,
            "sot_preference_ratio": (88 + 55) / (90 + 50),
        }
    )
    assert study.tables["person_means"].set_index("condition")["cop_rdist_mm"]["SOT5"] == 6


def test_a_missing_condition_withholds_only_the_scores_that_need_it():
    scores = analyze_table(one_person("equilibrium_score", {"SOT1": 90, "SOT2": 81, "SOT4": 45})).tables[
        "protocol_scores"
    ]
    assert scores.filter(like="sot_").iloc[0].to_dict() == {"sot_somatosensory_ratio": 0.9, "sot_visual_ratio": 0.5}


@pytest.mark.parametrize(
    ("closed", "foam", "sense"), [(60, 80, "Vision"), (80, 60, "The feet and ankles"), (80, 81, "Neither stands out")]
)
def test_foam_ratios_and_the_sense_that_leads(tmp_path, closed, foam, sense):
    table = one_person("equilibrium_score", {"EO": 90, "EC": closed, "EOF": foam, "ECF": 45})
    study = analyze_table(table.assign(cop_area_ce_mm2=[100, 150, 400, 500]))
    expected = [(135 + closed + foam) / 4, closed / 90, foam / 90, 0.5, 25, 100 * (500 / 150 - 1), 400]
    assert list(study.tables["protocol_scores"].iloc[0, -7:]) == pytest.approx(expected)
    assert f'"headline">{sense}<' in save_study(study, tmp_path).read_text(encoding="utf-8")


def test_protocol_scores_prefer_the_plate_only_for_those_who_stood_on_one():
    imus = one_person("equilibrium_score", {"EO": 90, "EC": 45})
    table = pd.concat([imus.assign(plate_equilibrium_score=[80, 60]), imus.assign(subject="b")])
    assert list(analyze_table(table).tables["protocol_scores"]["foam_somatosensory_ratio"]) == [0.75, 0.5]


def test_change_is_real_only_beyond_the_mdc_of_the_retest_sessions():
    people = retest_cohort()
    people["r0"].append(10 + 1.97)
    people["r1"].append(11 - 1.95)
    changes = analyze_table(visits(people), retest="1,2").tables["changes"].query("overall == 1").set_index("subject")
    assert list(changes["mdc95"]) == pytest.approx([1.96] * 10)
    assert list(changes.index[changes["verdict"] == "real change"]) == ["r0"]


@pytest.mark.parametrize("retest", [None, "1,2"])
def test_a_persons_page_says_when_the_sessions_are_only_assumed_to_be_retests(retest):
    page = study_pages(analyze_table(visits(retest_cohort()), retest=retest))["people/r0.html"]
    assert ("all sessions as retests" in page) == (retest is None)


def test_one_person_is_judged_by_an_earlier_retest_study(tmp_path):
    save_study(analyze_table(visits(retest_cohort())), tmp_path)
    table = visits({"a": [10, 11, 13]}, date=["2024-01-01", "2024-01-31", "2024-03-31"]).assign(condition="firm open")
    assert set(analyze_table(table).tables["changes"]["verdict"]) == {"no retest data"}
    study = analyze_table(table, retest=tmp_path / "reliability.csv")
    verdicts = study.tables["changes"].set_index(["from_session", "to_session"])["verdict"].to_dict()
    assert verdicts == {("1", "2"): "within measurement error", ("1", "3"): "real change", ("2", "3"): "real change"}
    assert list(study.tables["trends"].iloc[0, -2:]) == pytest.approx([1.5, 1.0])


@pytest.mark.parametrize(("trials", "widening"), [((3, 3), 1), ((3, 5), 1), ((3, 1), 2**0.5), ((1, 1), 3**0.5)])
def test_the_mdc_is_widened_for_fewer_trials_than_the_retest_had(tmp_path, trials, widening):
    save_study(analyze_table(visits({who: np.outer(own, [1] * 3) for who, own in retest_cohort().items()})), tmp_path)
    study = analyze_table(visits({"a": [[10] * trials[0], [12] * trials[1]]}), retest=tmp_path / "reliability.csv")
    (change,) = study.tables["changes"].itertuples()
    assert change.mdc95 == pytest.approx(1.96 * widening)
    assert (change.verdict == "real change") == (widening == 1) == ("fewer trials" not in study.methods)


def test_single_trials_of_unchanged_people_cross_the_mdc_once_in_twenty():
    random = np.random.default_rng(0)
    people = {f"r{number}": random.normal(number, 1, (2, 4)) for number in range(300)}
    people |= {f"s{number}": [random.normal(number, 1), [np.nan], random.normal(number, 1)] for number in range(600)}
    changes = analyze_table(visits(people), retest="1,2").tables["changes"].query("to_session == '3'")
    assert (changes["verdict"] == "real change").mean() == pytest.approx(0.05, abs=0.025)


def test_a_protocol_score_is_widened_by_the_conditions_that_it_rests_on():
    table = pd.concat([measure_table(seed, sizes=(6,), trials=3).assign(session=seed) for seed in (1, 2, 3)])
    table = table.query("not (subject == 'control0' and session == 3 and condition == 'FS-EC' and trial > 1)")
    study = analyze_table(table.assign(equilibrium_score=table["sway"] + 70), retest="1,2")
    mdc = study.tables["changes"].query("overall == 1").pivot_table("mdc95", "measure", "subject")
    widening = mdc["control0"] / mdc["control1"]
    assert list(widening[["foam_vestibular_ratio", "foam_composite", "foam_visual_ratio"]]) == pytest.approx(
        [2**0.5, 2**0.5, 1]
    )


def test_a_published_protocol_score_is_widened_without_rows_for_its_conditions(tmp_path):
    (path := tmp_path / "published.csv").write_text(
        "measure,condition,across,n,sem,trials_averaged\nsot_composite,whole protocol,sessions,30,2,3\n"
    )
    rows = [
        {"subject": "a", "session": visit, "condition": f"SOT{number}", "equilibrium_score": 70 + 8 * visit}
        for visit in (1, 2)
        for number in range(1, 7)
    ]
    changes = analyze_table(pd.DataFrame(rows), retest=path).tables["changes"].set_index("measure")
    assert changes.loc["sot_composite", "mdc95"] == pytest.approx(1.96 * 2**0.5 * 2 * 3**0.5)
    assert changes.loc["sot_composite", "verdict"] == "within measurement error"


def test_a_retest_table_of_ones_own_needs_five_columns(tmp_path):
    (path := tmp_path / "published.csv").write_text("measure,condition,across,n,sem\nsway,EO,Sessions,24,5.39\n")
    (change,) = analyze_table(visits({"a": [10, 25]}), retest=path).tables["changes"].itertuples()
    assert (change.mdc95, change.verdict) == (pytest.approx(14.9, abs=0.05), "real change")
    path.write_text(path.read_text().replace("sem", "SEM,Trials averaged").replace("5.39", "5.39,4"))
    assert analyze_table(visits({"a": [10, 25]}), retest=path).tables["changes"]["mdc95"][0] == 2 * change.mdc95
    path.write_text(path.read_text().replace("Sessions", "days"))
    with pytest.raises(InputError, match="line 2, column across"):
        analyze_table(visits({"a": [10, 25]}), retest=path)


def test_trials_of_one_day_never_make_a_change_real():
    before, after = [10, 11, 12], [20, 22, 21, 23]
    (change,) = analyze_table(visits({"a": [before, after]})).tables["changes"].itertuples()
    interval = stats.ttest_ind(after, before).confidence_interval()
    assert change.mdc95 == pytest.approx((interval.high - interval.low) / 2)
    assert change.verdict == "beyond same-day variation"


def test_a_change_of_sensor_blocks_the_verdict():
    table = visits(retest_cohort() | {"a": [10, 30]}, sensor=["Opal"] * 21 + ["phone"])
    study = analyze_table(table)
    change = study.tables["changes"].set_index("subject").loc["a"]
    assert (change["verdict"], change["setup_differences"]) == ("not comparable", "sensor: Opal, then phone")
    assert "setup_changed" in codes(study)
    assert study.tables["changes"]["mdc95"][0] == pytest.approx(1.96)  # nor does that person count as a retest


def test_percentiles_in_the_own_reference_group_or_an_earlier_one(tmp_path):
    table = visits({f"c{value}": [value] for value in range(1, 11)} | {"p": [7]}, group=["Controls"] * 10 + ["stroke"])
    study = analyze_table(table)
    ranks = study.tables["percentiles"].set_index("subject")
    assert tuple(ranks.loc["p", ["percentile", "reference_n"]]) == (65, 10)
    assert tuple(ranks.loc["c10", ["percentile", "reference_n"]]) == (100, 9)
    second_visit = analyze_table(pd.concat([table, table[:1].assign(session=2, sway=5)])).tables["percentiles"]
    assert list(second_visit.query("session == '2'")["percentile"]) == [pytest.approx(100 * 3.5 / 9)]
    save_study(study, tmp_path)
    later = analyze_table(visits({"q": [2.5]}), reference=tmp_path / "measures.csv")
    assert list(later.tables["percentiles"]["percentile"]) == [20]


def test_published_tables_are_consistent():
    assert (np.diff([list(groups.values()) for groups in NOAMANI.values.values()]) >= 0).all()
    totals_pct = np.array([list(groups.values()) for groups in BASTON.values.values()])[..., 0].sum(axis=0)
    assert totals_pct.shape == (3, 6)
    assert np.abs(totals_pct - 100).max() <= 1
