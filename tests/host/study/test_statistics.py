"""Each statistic against a published example or another implementation."""

import itertools
import math

import numpy as np
import pandas as pd
import pingouin
import pytest
import statsmodels.formula.api as smf
from scipy import stats as scipy_stats
from statsmodels.stats.anova import AnovaRM

from stancekit.study import stats
from stancekit.study.stats.mixed import reml_tests
from stancekit.study.stats.reml import fit_reml
from stancekit.study.stats.repeated import Layout
from stancekit.study.stats.tukey import _studentized_range_sf
from tests.support.cohorts import measure_table

SHROUT_FLEISS = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
FORMS = ("icc_1_1", "icc_2_1", "icc_3_1", "icc_1_k", "icc_2_k", "icc_3_k")
FACTORS = ["group", "surface", "vision"]
MODEL = {"value": "sway", "subject": "subject", "between": "group", "within": ["surface", "vision"]}


@pytest.fixture(autouse=True)
def unrounded_pingouin(monkeypatch):
    for option in [name for name in pingouin.options if name.startswith("round.")]:
        monkeypatch.delitem(pingouin.options, option)


def plain_names(table):
    return table.rename(columns=lambda name: name.replace("-", "_").replace("%", ""))


def by_term(effects):
    return {effect.term: effect for effect in effects}


def test_icc_gives_shrout_and_fleiss_table_4():
    result = stats.reliability(SHROUT_FLEISS)
    assert [round(getattr(result, form).value, 2) for form in FORMS] == [0.17, 0.29, 0.71, 0.44, 0.62, 0.91]


@pytest.mark.parametrize(("people", "repeats"), [(5, 2), (13, 3), (40, 5)])
def test_icc_and_its_intervals_agree_with_pingouin(people, repeats):
    random = np.random.default_rng(people)
    scores = random.normal(0, 3, (people, 1)) + random.normal(0, 0.7, repeats) + random.normal(size=(people, repeats))
    long = pd.DataFrame(scores).reset_index().melt("index")
    expected = plain_names(pingouin.intraclass_corr(long, targets="index", raters="variable", ratings="value"))
    result = stats.reliability(scores)
    for form, value, interval in zip(FORMS, expected["ICC"], expected["CI95"], strict=True):
        icc = getattr(result, form)
        assert [icc.value, icc.low, icc.high] == pytest.approx([value, *interval], abs=1e-9)


def test_sem_of_two_sessions_is_the_sd_of_their_differences_over_root_2():
    scores = np.random.default_rng(0).normal(size=(12, 2)) + np.array([0, 5])
    result = stats.reliability(scores)
    assert result.sem == pytest.approx(np.diff(scores).std(ddof=1) / math.sqrt(2))
    assert result.sem_agreement > 3 * result.sem
    assert stats.detectable_change(5.39) == pytest.approx(14.9, abs=0.05)  # Amick's published pair
    assert stats.detectable_change(1, confidence_pct=90) == pytest.approx(2.33, abs=0.005)


def test_icc_at_its_edges():
    perfect = stats.reliability([[1, 1], [2, 2], [4, 4], [3, np.nan]])
    assert (perfect.n, perfect.sem, perfect.icc_2_k) == (3, 0, stats.Icc(1, 1, 1))
    reversed_order = stats.reliability([[1, 9], [5, 5.1], [9, 1]])
    assert reversed_order.icc_2_1.value < -1
    assert math.isnan(reversed_order.icc_2_k.value)  # the bare formula gives about 6
    bands = [stats.icc_band(value) for value in (math.nan, 0.39, 0.4, 0.6, 0.749, 0.75)]
    assert bands == ["poor", "poor", "fair", "good", "good", "excellent"]


@pytest.mark.parametrize(("sizes", "missing"), [((8, 8), 0), ((5, 9, 7), 0.1)])
def test_three_way_anova_agrees_with_pingouin(sizes, missing):
    table = measure_table(1, sizes=sizes, missing=missing, group_effect=1)
    expected = plain_names(pingouin.anova(table, dv="sway", between=FACTORS, ss_type=3)).set_index("Source")
    effects = stats.factorial_anova(table, value="sway", factors=FACTORS)
    assert len(effects) == 7
    for effect in effects:
        row = expected.loc[effect.term.replace("×", "*")]
        ours = effect.statistic, effect.df, effect.p, effect.partial_eta_squared
        assert ours == pytest.approx(tuple(row[["F", "DF", "p_unc", "np2"]]), abs=1e-9)


def test_repeated_anova_agrees_with_pingouin():
    table = measure_table(2, sizes=(9,))
    row = plain_names(
        pingouin.rm_anova(table, dv="sway", within="condition", subject="subject", correction=True, effsize="np2")
    ).iloc[0]
    (effect,) = stats.repeated_anova(table, value="sway", subject="subject", within=["condition"])
    ours = effect.statistic, effect.p_uncorrected, effect.p, effect.epsilon, effect.partial_eta_squared
    assert ours == pytest.approx(tuple(row[["F", "p_unc", "p_GG_corr", "eps", "np2"]]), abs=1e-9)


@pytest.mark.parametrize("sizes", [(7, 7, 7), (7, 5, 7)])
def test_repeated_anova_with_groups_agrees_with_pingouin(sizes):
    table = measure_table(3, sizes=sizes, group_effect=1)
    expected = plain_names(pingouin.mixed_anova(table, "sway", "condition", "subject", "group"))
    effects = stats.repeated_anova(table, value="sway", subject="subject", within=["condition"], between="group")
    for effect, (_, row) in zip(effects, expected.iterrows(), strict=True):
        if effect.term != "condition" or len(set(sizes)) == 1:  # pingouin weights unequal groups by their size
            ours = effect.statistic, effect.df, effect.df_error, effect.p_uncorrected, effect.partial_eta_squared
            assert ours == pytest.approx(tuple(row[["F", "DF1", "DF2", "p_unc", "np2"]]), abs=1e-9)


def test_type_3_condition_effect_weights_unequal_groups_alike():
    table = measure_table(3, sizes=(4, 11)).query("vision == 'open'")
    wide = table.pivot(index=["subject", "group"], columns="surface", values="sway").reset_index()
    expected = smf.ols("I(foam - hard) ~ C(group, Sum)", wide).fit().pvalues["Intercept"]
    assert by_term(stats.repeated_anova(table, **MODEL))["surface"].p == pytest.approx(expected)


def test_mixed_model_on_complete_data_is_the_exact_anova_and_the_reml_fit():
    one_group = measure_table(4, sizes=(10,), trials=3)
    expected = AnovaRM(one_group, "sway", "subject", ["surface", "vision"], aggregate_func="mean").fit().anova_table
    assert [effect.p for effect in stats.mixed_model(one_group, **MODEL)] == pytest.approx(list(expected["Pr > F"]))
    table = measure_table(4, sizes=(9, 12))
    for exact, fitted in zip(stats.mixed_model(table, **MODEL), reml_tests(Layout.of(table, **MODEL)), strict=True):
        assert (fitted.term, fitted.df, fitted.df_error) == (exact.term, exact.df, exact.df_error)
        assert fitted.statistic == pytest.approx(exact.statistic, rel=1e-4)


def test_mixed_model_with_gaps_agrees_with_a_model_written_as_a_formula():
    table = measure_table(5, sizes=(12, 15), missing=0.15, group_effect=1)
    coded = table.assign(**{factor: 2 * pd.factorize(table[factor])[0] - 1.0 for factor in FACTORS})
    components = {"surface": "0 + surface", "vision": "0 + vision"}
    fit = smf.mixedlm("sway ~ group * surface * vision", coded, groups="subject", re_formula="1", vc_formula=components)
    theirs = fit.fit()
    for effect in stats.mixed_model(table, **MODEL):
        assert effect.statistic == pytest.approx(theirs.tvalues[effect.term.replace(" × ", ":")] ** 2, rel=0.05)
    random = [slice(place, place + 1) for place in map(fit.exog_names.index, ("Intercept", "surface", "vision"))]
    estimates, _ = fit_reml(fit.endog, fit.exog, pd.factorize(table["subject"])[0], random)
    assert list(estimates) == pytest.approx(list(theirs.fe_params), abs=1e-5)


def test_mixed_model_with_gaps_and_no_person_effect_is_the_plain_anova():
    table = measure_table(5, sizes=(6, 7), missing=0.15)
    table["sway"] -= table.groupby("subject")["sway"].transform("mean")
    fitted = stats.mixed_model(table, **MODEL | {"within": ["condition"]})
    plain = stats.factorial_anova(table, value="sway", factors=["group", "condition"])
    assert [each.statistic for each in fitted] == pytest.approx([each.statistic for each in plain], rel=1e-6)


def rejection_rates(runs, **cohort):
    """By term for the mixed model, and for the paper's ANOVA between groups."""
    found = []
    for seed in range(runs):
        table = measure_table(seed, **cohort)
        paper = stats.factorial_anova(table, value="sway", factors=FACTORS)[0]
        found.append({effect.term: effect.p for effect in stats.mixed_model(table, **MODEL)} | {"paper": paper.p})
    return (pd.DataFrame(found) < 0.05).mean()


def test_mixed_model_holds_its_level_where_the_papers_anova_does_not():
    rates = rejection_rates(200)
    assert 0.035 < rates.drop("paper").mean() < 0.065
    assert rates.drop("paper").max() < 0.1
    assert rates["paper"] > 0.15


def test_mixed_model_finds_a_planted_effect():
    assert rejection_rates(20, group_effect=1.5)["group"] >= 0.85


@pytest.mark.sweep
@pytest.mark.parametrize(("runs", "cohort"), [(2000, {}), (500, {"sizes": (6, 9), "trials": 3, "missing": 0.1})])
def test_false_positive_rates(runs, cohort):
    rates = rejection_rates(runs, **cohort)
    print(rates.round(3).to_string())
    margin = 3 * math.sqrt(0.05 * 0.95 / runs)
    assert rates.drop("paper").between(0.05 - margin, 0.05 + margin).all()


@pytest.mark.parametrize("paired", [False, True])
def test_effect_sizes_agree_with_pingouin(paired):
    random = np.random.default_rng(6)
    a, b = random.normal(1, 2, 14), random.normal(0, 1, 14 if paired else 9)
    d = stats.cohens_d(a, b)
    assert d == pytest.approx(pingouin.compute_effsize(a, b, paired=paired), abs=1e-12)
    assert stats.hedges_g(d, len(a), len(b)) == pytest.approx(pingouin.compute_effsize(a, b, paired, "hedges"))
    assert [stats.effect_band(each) for each in (0.06, -0.42, 0.53, 1.13, 1.61, 2)] == [
        *("very small", "small", "medium", "large", "very large", "huge")
    ]


def test_checks_agree_with_others_and_notice_skew():
    table = measure_table(7)
    checks = stats.check_assumptions(table, value="sway", factors=FACTORS)
    residuals = smf.ols("sway ~ group * surface * vision", table).fit().resid
    assert checks.ks_statistic == pytest.approx(scipy_stats.kstest(residuals / residuals.std(), "norm").statistic)
    spread = smf.ols("size ~ group * surface * vision", table.assign(size=residuals.abs())).fit()
    assert (checks.levene_statistic, checks.levene_p) == pytest.approx((spread.fvalue, spread.f_pvalue))
    assert checks.met
    assert not stats.check_assumptions(table.assign(sway=np.exp(table["sway"])), value="sway", factors=FACTORS).met


def test_bonferroni_pairs_agree_with_contrasts_of_a_fitted_model():
    table = measure_table(8, sizes=(5, 8, 6), missing=0.1)
    pairs = stats.bonferroni_pairs(table, value="sway", factors=FACTORS, compare=["group"])
    fit = smf.ols("sway ~ group * C(surface, Sum) * C(vision, Sum)", table).fit()
    assert (pairs[0].a, pairs[0].b) == ("control", "patient")
    assert pairs[0].difference == pytest.approx(-fit.params["group[T.patient]"])
    assert pairs[0].statistic == pytest.approx(-fit.tvalues["group[T.patient]"])
    assert pairs[0].p == pytest.approx(min(1, 3 * fit.pvalues["group[T.patient]"]))


def test_tukey_kramer_agrees_with_pingouin():
    table = measure_table(9, sizes=(7, 5, 9), group_effect=1.5).query("condition == 'FS-EC'")
    expected = plain_names(pingouin.pairwise_tukey(table, dv="sway", between="group"))
    pairs = stats.tukey_kramer({group: own["sway"] for group, own in table.groupby("group")})
    assert [pair.p for pair in pairs] == pytest.approx(list(expected["p_tukey"]), abs=1e-6)
    assert [pair.difference for pair in pairs] == pytest.approx(list(expected["diff"]))


def test_tukey_between_conditions_is_the_paired_t_on_the_studentized_range():
    a, b, c = np.random.default_rng(10).normal([[0], [1], [0]], 1, (3, 10))
    paired = scipy_stats.ttest_rel(a, b)
    assert stats.tukey_repeated({"a": a, "b": b})[0].p == pytest.approx(paired.pvalue)
    first = stats.tukey_repeated({"a": a, "b": b, "c": c})[0]
    assert (first.statistic, first.df) == pytest.approx((abs(paired.statistic) * math.sqrt(2), 9))
    shift = 3.948 / math.sqrt(2) * (a - b).std(ddof=1) / math.sqrt(10) - (a - b).mean()  # the tabled q(3, 9) at 5 %
    assert stats.tukey_repeated({"a": a + shift, "b": b, "c": c})[0].p == pytest.approx(0.05, abs=1e-4)


def test_kruskal_wallis_and_dunn_with_ties():
    table = measure_table(11).assign(sway=lambda frame: frame["sway"].round())
    samples = {group: own["sway"] for group, own in table.groupby("group")}
    expected = plain_names(pingouin.kruskal(table, dv="sway", between="group")).iloc[0]
    effect, (pair,) = stats.kruskal_wallis(samples), stats.dunn_pairs(samples)
    assert (effect.statistic, effect.p) == pytest.approx((expected["H"], expected["p_unc"]))
    assert (pair.statistic**2, pair.p) == pytest.approx((effect.statistic, effect.p))  # the same test for two groups


@pytest.mark.parametrize("count", [6, 20, 80])
def test_signed_rank_agrees_with_scipy(count):
    a, b = np.random.default_rng(count).normal([[0.4], [0]], 1, (2, count))
    assert stats.signed_rank(a, b).p == pytest.approx(scipy_stats.wilcoxon(a, b).pvalue)
    assert stats.signed_rank(a, b).statistic == scipy_stats.wilcoxon(a, b, alternative="greater").statistic


def test_signed_rank_with_ties_is_exact():
    differences = np.array([1, 1, -1, 2, 2, 3, 0, 5])
    ranks = scipy_stats.rankdata(np.abs(differences[differences != 0]))
    sums = np.array(list(itertools.product((0, 1), repeat=7))) @ ranks
    test = stats.signed_rank(differences + 0.1, np.full(8, 0.1))
    assert (test.n, test.statistic, test.p) == (7, 26, 2 * np.mean(sums >= 26))


def test_small_samples_get_exact_p_values():
    assert stats.rank_sum([1, 2, 3], [4, 5, 6]) == stats.RankTest(0, 6, pytest.approx(0.1), 0.1)
    assert stats.spearman([1, 2, 3, 4], [2, 4, 8, 16]).p == pytest.approx(2 / 24)
    x, y = np.random.default_rng(12).normal(size=(2, 30))
    expected = plain_names(pingouin.corr(x, y, method="spearman")).iloc[0]
    assert (stats.spearman(x, y).statistic, stats.spearman(x, y).p) == pytest.approx((expected["r"], expected["p_val"]))


def test_chi_square_of_noamanis_sexes():
    test = stats.chi_square([[12, 1], [7, 7]])
    assert test.statistic == pytest.approx(27 * (12 * 7 - 7) ** 2 / (13 * 14 * 19 * 8))
    assert test.smallest_expected == pytest.approx(13 * 8 / 27)
    assert test.p < test.fisher_p < 0.05


def test_regression_with_age_agrees_with_pingouin():
    acc, age, noise = np.random.default_rng(13).normal([[0.1], [50], [0]], [[0.03], [15], [1]], (3, 25))
    cop = 80 * acc + 0.05 * age + noise
    expected = pingouin.linear_regression(np.column_stack([acc, age]), cop)
    fit = stats.regress(cop, acc, age)
    assert [fit.intercept, fit.slope, fit.covariate_slope] == pytest.approx(list(expected["coef"]))
    assert [fit.slope_p, fit.covariate_p, fit.r_squared] == pytest.approx([*expected["pval"][1:], expected["r2"][0]])


@pytest.mark.parametrize(
    ("attempt", "reason"),
    [
        (lambda: stats.reliability([[1, 2]]), "2 people"),
        (lambda: stats.reliability([[0.1, 0.1]] * 3), "do not vary"),
        (lambda: stats.cohens_d([1], [2, 3]), "2 people"),
        (lambda: stats.cohens_d([0.1] * 3, [0.1] * 7), "do not vary"),
        (lambda: stats.spearman([1, 2, 3], [5, 5, 5]), "the same for everyone"),
        (lambda: stats.regress([1, 2, 3], [1, 2, 4], [5, 6, 8]), "4 people"),
        (lambda: stats.chi_square([[3, 0], [4, 0]]), "2 categories"),
        (lambda: stats.mixed_model(measure_table(0, sizes=(1, 1)), **MODEL), "2 people"),
        (lambda: stats.mixed_model(measure_table(0).assign(sway=0.1), **MODEL), "do not vary"),
        (
            lambda: stats.mixed_model(measure_table(0).query("group == 'control' or condition != 'FS-EC'"), **MODEL),
            "no value for patient, foam, closed",
        ),
    ],
)
def test_too_little_data_is_explained(attempt, reason):
    with pytest.raises(stats.NotEstimable, match=reason):
        attempt()


@pytest.mark.parametrize("means", [3, 6, 50])
@pytest.mark.parametrize("df", [1, 2, 5, 40, 3000])
def test_the_studentized_range_is_scipys(means, df):
    for q in (0.5, 3.5, 7, 30):
        expected = scipy_stats.studentized_range.sf(q, means, df)
        assert _studentized_range_sf(q, means, df) == pytest.approx(expected, rel=1e-5, abs=1e-9)
