from dataclasses import replace

import numpy as np
import pytest

from stancekit.api.walking import gait
from stancekit.model.errors import InputError
from stancekit.walking.options import parse_marker_map
from tests.support.markers import assert_same_measures, hidden, relabelled
from tests.support.walker import simulate_walk

WALK = simulate_walk(duration_s=5)
EXPECTED = gait(WALK)
PARTS = ("ASI", "PSI", "KNE", "ANK", "HEE", "TOE")


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("{s}{}", "ASIS PSIS LEK LM HEE MT2"),
        ("{s}.{}", "ASIS PSIS Knee Ankle Heel Toe"),
        ("{s}_{}", "IAS IPS FLE FAL FCC FM2"),
        ("{}_{s}", "asis psis knee ankle heel toe"),
        ("{s}_{}_study", "ASIS PSIS knee ankle calc toe"),
        ("Patient 1:{s}{}", " ".join(PARTS)),
        ("Skeleton_002_{s}{}", " ".join(PARTS)),
    ],
)
def test_marker_sets_and_prefixes(pattern, names):
    renamed = dict(zip(PARTS, names.split(), strict=True))
    assert_same_measures(gait(relabelled(WALK, lambda label: pattern.format(renamed[label[1:]], s=label[0]))), EXPECTED)


def test_a_sacrum_marker_and_two_metatarsals_will_do():
    points = {label: track for label, track in WALK.points.items() if label[1:] not in ("PSI", "TOE")}
    points["SACR"] = (WALK.points["LPSI"] + WALK.points["RPSI"]) / 2
    for side in "LR":
        points |= {f"{side}MT{n}": WALK.points[f"{side}TOE"] + [offset, 0, 0] for n, offset in ((1, 0.02), (5, -0.02))}
    result = gait(replace(WALK, points=points))
    assert result.measures["dn_mean"] == pytest.approx(EXPECTED.measures["dn_mean"])
    assert result.settings["toe_markers"] == "LMT1+LMT5, RMT1+RMT5"


def test_of_two_people_one_must_be_chosen():
    other = simulate_walk(duration_s=5, speed_m_s=0.7)
    people = {"Ann": WALK, "Bob": other}
    both = replace(
        WALK,
        points={f"{name}:{label}": track for name, walk in people.items() for label, track in walk.points.items()},
        events=tuple(replace(event, subject=name) for name, walk in people.items() for event in walk.events),
    )
    with pytest.raises(InputError, match=r"several people \(Ann, Bob\).*--subject"):
        gait(both)
    with pytest.raises(InputError, match="no markers belong to 'Cy'"):
        gait(both, subject="Cy")
    assert_same_measures(gait(both, subject="bob"), gait(other))


def test_unknown_labels_are_named_and_can_be_mapped():
    odd = relabelled(WALK, lambda label: {"LHEE": "Ferse links", "RTOE": "m7"}.get(label, label))
    with pytest.raises(InputError, match=r"no marker found for left_heel, right_toe\..*--marker left_heel=.*Ferse"):
        gait(odd)
    assert_same_measures(gait(odd, markers=parse_marker_map(["left-heel = Ferse links; right_toe=M7+m7"])), EXPECTED)


@pytest.mark.parametrize(
    ("walk", "options", "cause"),
    [
        (hidden(WALK, "LTOE", 0, 999), {}, "no marker found for left_toe. LTOE: never seen"),
        (hidden(hidden(WALK, "LTOE", 0, 250), "RASI", 250, 999), {}, "not seen together.*LTOE in 50 %"),
        (WALK, {"com": "model"}, "no marker found for com.*--com pelvis"),
        (WALK, {"toe": "hallux"}, "left_hallux, right_hallux"),
        (WALK, {"markers": {"left_heel": "X"}}, "one marker named 'X'"),
        (WALK, {"markers": {"nose": "LHEE"}}, "'nose'. Choose from left_asis"),
        (WALK, {"markers": {"left_heel": "RHEE"}}, "RHEE stands for both left_heel and right_heel"),
        (WALK, {"markers": parse_marker_map(["left_heel=LTOE,left_toe=LHEE,right_heel=RTOE,right_toe=RHEE"])}, "face"),
        (WALK, {"markers": parse_marker_map(["left_heel=LTOE,left_toe=LHEE"])}, "left foot and the pelvis face"),
        (replace(WALK, points={**WALK.points, "LTOE": WALK.points["LHEE"]}), {}, "left heel and toe .* 0.00 m apart"),
        (WALK, {"height_m": 175}, "--height is 175"),
        (WALK, {"com": "head"}, "pelvis, model"),
        (WALK, {"start_s": 3, "end_s": 2}, "must come after"),
        (WALK, {"target_start_s": np.nan}, "--target-start is nan"),
    ],
)
def test_what_is_missing_is_named(walk, options, cause):
    with pytest.raises(InputError, match=cause):
        gait(walk, **options)
