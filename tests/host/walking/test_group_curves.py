import itertools
import re
import sys
import tomllib

import numpy as np
import pytest
from scipy import ndimage, stats

from stancekit.files.manifests.injury import injury_level_number
from stancekit.model.errors import InputError
from stancekit.walking.groups import GroupCurve, group_curve, loess, lower_side_first, pointwise_welch
from stancekit.walking.spm import paired_spm
from tests.support.data import ROOT

PCT = np.arange(101)


def smooth_noise(people, seed):
    return ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=(people, 101)), 5, axis=1)


def bump(centre_pct, height):
    return height * np.exp(-(((PCT - centre_pct) / 8) ** 2))


def test_alignment_keeps_an_asymmetry_that_averaging_would_hide():
    low_first, high_first = (sign * 0.2 * np.cos(2 * np.pi * PCT / 100) for sign in (-1, 1))
    people = np.array([lower_side_first(low_first, high_first), lower_side_first(high_first, low_first)])
    assert group_curve(people).mean[[0, 50]] == pytest.approx([-0.2, 0.2], abs=0.005)
    assert lower_side_first(None, high_first) == pytest.approx(low_first)


def test_loess_is_a_tricube_weighted_mean_of_the_repeating_cycle():
    curve = np.random.default_rng(0).normal(size=100)
    weights = (1 - np.abs(np.arange(-5, 6) / 5) ** 3) ** 3
    expected = ndimage.convolve1d(curve, weights / weights.sum(), mode="wrap")
    assert loess(np.r_[curve, curve[0]]) == pytest.approx(np.r_[expected, expected[0]])
    assert loess(PCT / 10) == pytest.approx(PCT / 10)


def test_welch_matches_scipy_and_the_line_is_the_papers():
    first, second = smooth_noise(14, 0) * 2 + bump(30, 1.5), smooth_noise(43, 1)
    test = pointwise_welch(GroupCurve(first), GroupCurve(second), comparisons=3)
    expected = stats.ttest_ind(first, second, equal_var=False)
    assert test.t == pytest.approx(expected.statistic)
    assert test.ln_p == pytest.approx(np.log(expected.pvalue))
    assert test.ln_limit == pytest.approx(-4.09, abs=0.005)
    assert test.significant[29:32].all()


def test_welch_on_one_person_or_identical_curves():
    same = GroupCurve(np.ones((3, 101)))
    assert not pointwise_welch(same, same).significant.any()
    with pytest.raises(InputError, match="two people"):
        pointwise_welch(same, GroupCurve(np.ones((1, 101))))


def test_spm_agrees_with_plain_permutation_whichever_condition_is_first():
    first, second = smooth_noise(9, 0) + bump(40, 0.45), np.zeros((9, 101))
    signs = np.array(list(itertools.product((1, -1), repeat=9)))
    fields = np.abs(stats.ttest_1samp(signs[:, :, None] * first, 0, axis=1).statistic)
    result, reverse = paired_spm(first, second), paired_spm(second, first)
    assert result.t == pytest.approx(stats.ttest_rel(first, second).statistic)
    assert result.threshold == pytest.approx(np.percentile(fields.max(axis=1), 95), rel=0.01)
    masses = []
    for field in fields:
        labels, count = ndimage.label(field > result.threshold)
        masses.append(max(ndimage.sum_labels(field - result.threshold, labels, range(1, count + 1)), default=0))
    (cluster,) = result.clusters
    assert cluster.start_pct < 40 < cluster.end_pct
    assert (cluster.sign, cluster.phase, reverse.clusters[0].sign) == (1, "stance", -1)
    assert cluster.p == reverse.clusters[0].p == np.mean(np.array(masses) >= masses[0] - 1e-9)


def test_spm_of_a_large_group_repeats_and_leaves_numpys_generator_alone(monkeypatch):
    monkeypatch.setattr("stancekit.walking.spm.MAX_PERMUTATIONS", 500)
    first, second = smooth_noise(20, 2) + bump(80, 0.6), smooth_noise(20, 3)
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    result = paired_spm(first, second)
    assert (np.random.get_state()[1] == before).all()  # noqa: NPY002
    assert result.clusters == paired_spm(first, second).clusters
    assert [cluster.phase for cluster in result.clusters] == ["swing"]


def test_spm_says_why_it_cannot_run(monkeypatch):
    curves = smooth_noise(8, 0)
    with pytest.raises(InputError, match="at least 6 people"):
        paired_spm(curves[:5], 0 * curves[:5])
    with pytest.raises(InputError, match="differences that vary"):
        paired_spm(curves, curves)
    monkeypatch.setitem(sys.modules, "spm1d", None)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (requirement,) = project["optional-dependencies"]["spm"]
    with pytest.raises(InputError, match=re.escape(f'pip install "{requirement}"')):
        paired_spm(curves, 0 * curves)


def test_injury_levels_count_down_the_cord():
    levels = {"C1": 1, "c8": 8, "T1": 9, "Th 7": 15, "T12": 20, "L1": 21, "L5": 25, "S3": 28, "S4-5": 29, "S5": 29}
    assert {level: injury_level_number(level) for level in levels} == levels
    assert [injury_level_number(text) for text in ("C9", "T13", "L0", "7", "")] == [None] * 5
