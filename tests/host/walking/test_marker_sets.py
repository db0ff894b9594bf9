"""Other laboratories' names, and files that hold two marker sets."""

from dataclasses import replace

import pytest

from stancekit.api.walking import gait
from stancekit.walking.marker_names import SPELLINGS
from tests.support.markers import assert_same_measures, codes, hidden, message, relabelled, write_trc
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=5)
EXPECTED = gait(WALK)
PARTS = ("ASI", "PSI", "KNE", "ANK", "HEE", "TOE")
KEYPOINTS = {
    f"{side}{name}": WALK.points[side + part] + [0.03, 0.015, 0.01]
    for side in "LR"
    for name, part in {"Knee": "KNE", "Ankle": "ANK", "Heel": "HEE", "BigToe": "TOE", "SmallToe": "TOE"}.items()
}


def named(names, pattern="{}"):
    """A star in a name stands for the side."""
    new = dict(zip(PARTS, names.split(), strict=True))
    return relabelled(WALK, lambda label: pattern.format(new[label[1:]].replace("*", label[0])))


def test_no_name_has_two_roles():
    names = [name for spellings in SPELLINGS.values() for name in set(spellings)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    ("names", "is_approximate"),
    [
        ("*FWT *BWT *KNE *ANK *HEE *TOE", True),
        ("*EAS *EPS *KNE *ANK *HEE *TOE", False),
        ("*_asis *_psis *_knee_1 *_mall *_heel *_met", True),
        ("*ASIS *PSIS *LE *LM *CA *SM", False),
        ("Q_Waist*Front Q_*Sips Q_*KneeOut Q_*AnkleOut Q_*HeelBack Q_*Forefoot2", True),
        ("Ann:Waist*Front Ann:Waist*Back Ann:*KneeOut Ann:*AnkleOut Ann:*Heel Ann:*ToeTip", True),
    ],
)
def test_other_sets_names(tmp_path, names, is_approximate):
    result = gait(write_trc(tmp_path / "walk.trc", named(names)), height_m=1.75)
    assert_same_measures(result, gait(WALK, events="zeni"), rel=1e-3)
    assert codes(result) == ({"approximate_markers"} if is_approximate else set())


@pytest.mark.parametrize(("sacrum", "first", "fifth"), [("VSAC", "FM", "VM"), ("WaistBack", "ToeIn", "ToeOut")])
def test_other_names_of_the_sacrum_and_metatarsals(sacrum, first, fifth):
    points = {label: track for label, track in WALK.points.items() if label[1:] not in ("PSI", "TOE")}
    points[sacrum] = (WALK.points["LPSI"] + WALK.points["RPSI"]) / 2
    for side, out_m in (("L", 0.03), ("R", -0.03)):
        points |= {side + n: WALK.points[f"{side}TOE"] + [0, y, 0] for n, y in ((first, -out_m), (fifth, out_m))}
    result = gait(replace(WALK, points=points))
    assert result.measures["dn_mean"] == pytest.approx(EXPECTED.measures["dn_mean"])
    assert (result.settings["toe"], result.settings["foot_edge"]) == ("mt1-mt5", "mt5")


def test_rare_names_are_not_used_where_the_usual_ones_will_do():
    muscles = {f"{side}VM": WALK.points[f"{side}KNE"] for side in "LR"}
    result = gait(replace(WALK, points=WALK.points | muscles))
    assert (result.measures, codes(result)) == (EXPECTED.measures, set())


def test_davis_names(cases):
    result = gait(cases / "laboratory/names_vsac_met.trc")
    assert result.measures["speed_m_s"] == pytest.approx(1.2, abs=0.005)
    assert (result.settings["toe"], result.trust) == ("met", "good")


def test_opencaps_heel_comes_from_the_set_of_its_toe(cases):
    result = gait(cases / "laboratory/opencap_two_heels.trc")
    assert result.settings["heel_markers"] == "L_calc_study, r_calc_study"
    assert (result.measures["dn_mean"], result.measures["step_width_m"]) == pytest.approx((-0.014, 0.14), abs=1e-3)
    assert "not LHeel, RHeel" in message(result, "marker_sets")
    assert result.trust == "good"


@pytest.mark.parametrize("pattern", ["{}_study", "{}_study_offsetRemoved", "{}.aug", "model_{}", "{}"])
def test_keypoints_give_way_to_the_anatomical_set(pattern):
    anatomical = named("*_ASIS *_PSIS *_LEK *_LM *_calc *_toe", pattern)
    result = gait(replace(anatomical, points=KEYPOINTS | anatomical.points))
    assert_same_measures(result, EXPECTED)
    assert result.trust == EXPECTED.trust


def test_sets_are_mixed_only_with_a_warning_or_on_request():
    study = named("*.ASIS *.PSIS *_knee *_ankle *_calc *_toe", "{}_study")
    whole = replace(study, points=KEYPOINTS | study.points)
    assert "LHeel, RHeel" in message(
        gait(relabelled(whole, lambda label: None if "calc" in label else label)), "mixed_marker_sets"
    )
    asked = gait(whole, markers={"left_heel": "LHeel", "right_heel": "RHeel"})
    assert (asked.settings["heel_markers"], asked.settings["toe"]) == ("LHeel, RHeel", "toe")
    assert "mixed_marker_sets" not in codes(asked)


def test_both_sides_take_the_same_name():
    second = {f"{side}CAL": WALK.points[f"{side}HEE"] + [0.02, 0, 0] for side in "LR"}
    result = gait(hidden(replace(WALK, points=WALK.points | second), "LHEE", 0, 400))
    assert result.settings["heel_markers"] == "LCAL, RCAL"
