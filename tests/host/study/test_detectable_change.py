"""An MDC holds for a stated number of trials."""

import re

import pandas as pd
import pytest

from stancekit import analyze_table, run_study
from stancekit.report.study.pages import study_pages


@pytest.fixture
def trials(cases):
    return pd.read_csv(cases / "laboratory/three_trials_mdc.csv")


def report_text(study):
    return " ".join(re.sub("<[^>]+>", " ", study_pages(study)["report.html"]).split())


def test_the_report_gives_the_mdc_of_one_trial_and_of_their_mean(cases):
    study = run_study(cases / "laboratory/three_trials_mdc.csv")
    (row,) = study.tables["reliability"].to_dict("records")
    assert (row["mdc95"], row["mdc95_of_mean"], row["trials_in_mean"]) == pytest.approx((3.09, 1.78, 3), abs=0.005)
    assert re.search(
        r"For the mean of the trials.* 1\.78 SEM 0\.64\d*, mean of 3 trials For one trial.* 3\.09 SEM 1\.11",
        report_text(study),
    )


def test_the_mean_is_of_the_trials_that_people_have(trials):
    (row,) = analyze_table(trials.drop([2, 5])).tables["reliability"].to_dict("records")
    assert row["trials_in_mean"] == pytest.approx(8 / (6 / 3 + 2 / 2), abs=0.005)
    assert row["sem_of_mean"] == pytest.approx(row["sem"] * (3 / 8) ** 0.5, rel=1e-3)


def test_sessions_are_means_already(trials):
    later = trials.assign(session=2, sway_mm=trials["sway_mm"] + trials.index % 5)
    study = analyze_table(pd.concat([trials.assign(session=1), later], ignore_index=True))
    (row,) = study.tables["reliability"].to_dict("records")
    assert (row["across"], row["trials_in_mean"], row["mdc95_of_mean"]) == ("sessions", 3, row["mdc95"])
    assert study.tables["changes"]["mdc95"].tolist() == pytest.approx([row["mdc95"]] * 8)
    assert "For one trial" not in report_text(study)


@pytest.mark.parametrize(("counts", "share"), [((1, 1), 1), ((2, 1), 0.75**0.5)])
def test_a_change_is_judged_for_the_trials_of_its_own_visits(trials, counts, share):
    visits = [("New", "EO", trial + 1, 9.0 + trial, visit + 1) for visit in (0, 1) for trial in range(counts[visit])]
    table = pd.concat([trials.assign(session=1), pd.DataFrame(visits, columns=[*trials, "session"])], ignore_index=True)
    study = analyze_table(table)
    (change,) = study.tables["changes"].to_dict("records")
    assert change["mdc95"] == pytest.approx(share * study.tables["reliability"]["mdc95"].item())
