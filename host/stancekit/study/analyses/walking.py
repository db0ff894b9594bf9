"""The walking papers' statistics on curves, for a cohort."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.catalogue.walking import COMBINATIONS
from stancekit.model.errors import InputError
from stancekit.study import stats
from stancekit.study.analyses.ensemble import person_curves
from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import Dataset
from stancekit.study.running.distances import BASELINE_SETTING, COM_CURVES
from stancekit.walking.angles import JOINTS
from stancekit.walking.cycles import CYCLE_PCT
from stancekit.walking.groups import GroupCurve, group_curve, lower_side_first, pointwise_welch
from stancekit.walking.roles import SIDES
from stancekit.walking.spm import paired_spm
from stancekit.walking.trajectory import AXES

Cell = tuple[str, str]  # a group and a condition
MAX_CELLS = 12
PERFORMANCE = ("speed_m_s", "target_error_ap_mm", "target_error_ml_mm")
ANGLE_CURVES = tuple(f"{joint}_{side}_deg" for side in SIDES for joint in JOINTS)


def add_walking_tables(dataset: Dataset, tables: Tables) -> None:
    if len(dataset.group_of) < 2:
        return
    balance = _balance_curves(dataset)
    curves = {"dn": balance} | {
        name: {cell: GroupCurve(np.array(list(people.values()))) for cell, people in _curves(dataset, name).items()}
        for name in (*COM_CURVES, *ANGLE_CURVES)
    }
    for name, cells in curves.items():
        for (group, condition), curve in cells.items():
            row = {"curve": name, "group": group, "condition": condition, "n": len(curve.people)}
            for pct, (mean, sd) in enumerate(zip(curve.mean, curve.sd, strict=True)):
                tables.add("walking_curves", **row, cycle_pct=pct, mean=mean, sd=sd)
    if len(balance) > MAX_CELLS:
        tables.skip("tests on curves", "walking", f"There are over {MAX_CELLS} combinations of group and condition.")
    else:
        _add_welch(balance, tables)
        _add_spm(dataset, tables)
    _add_performance(dataset, tables)


def _curves(dataset: Dataset, name: str) -> dict[Cell, dict[str, Array]]:
    found = person_curves(dataset, "walking", name)
    cells = [(group, condition) for group in dataset.groups for condition in dataset.conditions.labels]
    return {cell: found[cell] for cell in cells if cell in found}


def _balance_curves(dataset: Dataset) -> dict[Cell, GroupCurve]:
    left, right = (_curves(dataset, f"dn_{side}") for side in SIDES)
    curves = {}
    for cell in left | right:
        lefts, rights = left.get(cell, {}), right.get(cell, {})
        aligned = [lower_side_first(lefts.get(subject), rights.get(subject)) for subject in lefts | rights]
        curves[cell] = group_curve(np.array(aligned))
    return curves


def _add_welch(curves: Mapping[Cell, GroupCurve], tables: Tables) -> None:
    """Two families, each with its own Bonferroni line, as in panels b and c of the paper's figure 3."""
    pairs = list(combinations(curves, 2))
    families = {
        "groups": [(a, b) for a, b in pairs if a[0] != b[0]],
        "conditions": [(a, b) for a, b in pairs if a[0] == b[0]],
    }
    if len({condition for _, condition in curves}) * len({group for group, _ in curves}) == len(curves):
        # With every group in every condition, only like is compared with like.
        families["groups"] = [(a, b) for a, b in families["groups"] if a[1] == b[1]]
    for between, family in families.items():
        testable = sum(min(len(curves[cell].people) for cell in pair) > 1 for pair in family)
        for a, b in family:
            row = {"between": between, "group_a": a[0], "condition_a": a[1], "group_b": b[0], "condition_b": b[1]}
            try:
                test = pointwise_welch(curves[a], curves[b], comparisons=testable)
            except InputError as reason:
                tables.skip("pointwise Welch test", "D_N", str(reason), f"{', '.join(a)} and {', '.join(b)}")
                continue
            for pct, (t, ln_p, significant) in enumerate(zip(test.t, test.ln_p, test.significant, strict=True)):
                tables.add(
                    "dn_tests",
                    **row,
                    cycle_pct=pct,
                    t=t,
                    ln_p=ln_p,
                    ln_limit=test.ln_limit,
                    significant=int(significant),
                )


def _add_spm(dataset: Dataset, tables: Tables) -> None:
    """Each condition against the baseline, in each group and axis."""
    setups = (each["walking"].setup for each in dataset.outcomes.values() if "walking" in each)
    baseline = next((str(setup[BASELINE_SETTING]) for setup in setups if BASELINE_SETTING in setup), None)
    if baseline is None:
        return
    for axis, name in zip(AXES, COM_CURVES, strict=True):
        curves = _curves(dataset, name)
        if not curves:
            tables.skip("SPM", name, "The CoM curves are divided by height: fill in column height_m.")
        for (group, condition), people in ((cell, own) for cell, own in curves.items() if cell[1] != baseline):
            normal = curves.get((group, baseline), {})
            both = np.reshape(
                [(own, normal[who]) for who, own in people.items() if who in normal], (-1, 2, len(CYCLE_PCT))
            )
            try:
                spm = paired_spm(both[:, 0], both[:, 1])
            except InputError as reason:
                tables.skip("SPM", name, str(reason), f"{condition} and {baseline} in {group}")
                continue
            row = {"group": group, "a": condition, "b": baseline, "axis": axis, "n": spm.pairs}
            for pct, t in enumerate(spm.t):
                tables.add(
                    "spm_curves", **row, cycle_pct=pct, t=t, threshold=spm.threshold, permutations=spm.permutations
                )
            for cluster in spm.clusters:
                span = {"phase": cluster.phase, "start_pct": cluster.start_pct, "end_pct": cluster.end_pct}
                tables.add(
                    "spm_clusters", **row, **span, higher=condition if cluster.sign > 0 else baseline, p=cluster.p
                )


def _add_performance(dataset: Dataset, tables: Tables) -> None:
    """CoM path lengths against speed and placement error, within each group and condition."""
    lengths = [name for axes in COMBINATIONS if (name := f"com_length_{axes}_pct_height") in dataset.measures]
    for against in (name for name in PERFORMANCE if name in dataset.measures):
        others = dataset.by_condition(against)
        for measure, group in ((measure, group) for measure in lengths for group in dataset.groups):
            own = dataset.members(dataset.by_condition(measure), group)
            for condition in (str(each) for each in own if each in others and own[each].notna().any()):
                with tables.attempt(f"Spearman against {against}", measure, f"{group} in {condition}"):
                    test = stats.spearman(own[condition], others[condition].reindex(own.index))
                    row = {"measure": measure, "condition": condition, "against": against, "group": group}
                    tables.add("walking_correlations", **row, n=test.n, rho=test.statistic, p=test.p)
