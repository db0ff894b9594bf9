"""What Mohammadzada 2022 reports from its own tables 1 and 2."""

import numpy as np
import pandas as pd
import pytest

from stancekit.api.study import analyze_table
from stancekit.study import stats
from tests.support.mohammadzada import CONTROLS, INJURED

NAMES = {"speed": "speed_m_s", "length": "step_length_m", "width": "step_width_m"}


@pytest.fixture(scope="module")
def study():
    rows = [
        {"subject": f"{group}{person}", "group": group, "condition": condition, "sex": table["sex"][person]}
        | {name: table[f"{column} {condition}"][person] for column, name in NAMES.items()}
        for group, table in (("controls", CONTROLS), ("iSCI", INJURED))
        for person in range(len(table["age"]))
        for condition in ("NW", "TW")
    ]
    return analyze_table(pd.DataFrame(rows))


def rank_test(study, column, within):
    table = study.tables["rank_tests"].set_index(["measure", "within"])
    return table.loc[(NAMES[column], within)]


def rank_sum_of_controls(u):
    return u + 12 * 13 / 2


@pytest.mark.parametrize(
    ("column", "group", "t", "p"),
    [
        ("speed", "controls", 78, 0),
        ("length", "controls", 78, 0),
        ("width", "controls", 0, 0),
        ("speed", "iSCI", 34.5, 0.023),
        ("length", "iSCI", 82.5, 0.006),
        ("width", "iSCI", 2, 0),
    ],
)
def test_normal_against_target_walking(study, column, group, t, p):
    test = rank_test(study, column, group)
    assert (test["a"], test["statistic"]) == ("NW", t)
    assert test["p"] == pytest.approx(p, abs=0.001)


@pytest.mark.parametrize(
    ("column", "condition", "t", "p"),
    [
        ("speed", "NW", 214, 0.002),
        ("speed", "TW", 206.5, 0.006),
        ("width", "NW", 146, 0.602),
        ("length", "NW", 204.5, 0.009),  # the paper prints p = 0.014 beside z = 2.62, whose p is 0.009
        ("length", "TW", 163, 0.707),  # the paper has 160, and its tables are rounded to 1 cm
        ("width", "TW", 218.5, 0.001),  # the paper has 217.5
    ],
)
def test_controls_against_the_injured(study, column, condition, t, p):
    test = rank_test(study, column, condition)
    assert (test["a"], rank_sum_of_controls(test["statistic"])) == ("controls", t)
    assert test["p"] == pytest.approx(p, abs=0.0006)


def test_sex_age_and_placement(study):
    sex = study.tables["group_comparisons"].set_index("variable").loc["sex"]
    assert (round(sex["statistic"], 2), round(sex["p"], 3)) == (1.96, 0.161)
    placement = stats.rank_sum(CONTROLS["ML error"], INJURED["ML error"])
    assert rank_sum_of_controls(placement.statistic) == 209.5
    assert max(placement.p, stats.rank_sum(CONTROLS["age"], INJURED["age"]).p) < 0.001


def test_medians(study):
    medians = study.tables["descriptives"].set_index(["group", "condition", "measure"])["median"]
    printed = {"controls": [[1.0, 0.59, 0.13], [0.9, 0.40, 0.20]], "iSCI": [[0.8, 0.53, 0.14], [0.7, 0.40, 0.17]]}
    for group, expected in printed.items():
        found = [[medians[group, condition, name] for name in NAMES.values()] for condition in ("NW", "TW")]
        assert np.array(found) == pytest.approx(np.array(expected), abs=0.0051)
