"""Real people standing, from ../shared/data/people, and the figures that the analysis reaches on them."""

import csv
import json
from functools import cache

import numpy as np

import stancekit
from tests.support.data import real_data

# When each of the four people walked or bowed, read off their recordings, with a second of standing before.
WALKS_S = {"sub1": (6.5, 15), "sub2": (4.5, 15), "sub3": (4.5, 15), "sub4": (5.5, 15)}
BOWS_S = {"sub1": (3.5, 9), "sub2": (5, 13), "sub3": (5, 13), "sub4": (5, 13)}


def worn_trials(folder="", truth=""):
    with real_data("people/worn/trials.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["trial"].startswith(folder) and truth in ("", row["truth"])]


@cache
def worn_recording(name):
    return stancekit.read_recording(real_data(f"people/worn/{name}"))


def worn_pair_of(row):
    return [worn_recording(row[site]) for site in ("sacrum", "tibia") if row[site]]


def assess_worn(row, **options):
    known = {f"{site}_forward": row[f"{site}_forward"] or None for site in ("sacrum", "tibia")}
    ankle = {"tibia_height_m": 0.12} if row["trial"].startswith("sfu") else {}
    return stancekit.analyze(*worn_pair_of(row), **{"height_m": 1.72, **known, **ankle, **options})


def speed_mm_s(cop_mm):
    return 100 * np.linalg.norm(np.diff(cop_mm, axis=0), axis=1).mean()


def marker_trials(tibia="tibia"):
    """Each person's result, and their reference COP in millimetres. Without `tibia` it is from one sensor."""
    for folder in sorted(real_data("people/markers").iterdir()):
        meta = json.loads((folder / "meta.json").read_text())
        table = np.genfromtxt(folder / "reference.csv", delimiter=",", names=True)
        source = "plate" if "plate_cop_m_ap" in table.dtype.names else "body"
        result = stancekit.analyze(
            folder / "sacrum.csv",
            tibia and folder / f"{tibia}.csv",
            sacrum_forward="+x",
            tibia_forward="+x",
            **{name: meta[name] for name in ("height_m", "sacrum_height_m")},
        )
        yield result, 1000 * np.column_stack([table[f"{source}_cop_m_{axis}"] for axis in ("ap", "ml")])


def marker_errors(tibia="tibia"):
    """A row a person: the RMS error in AP and in ML, and the speed over the reference's."""
    return np.array(
        [
            [*(result.cop.trace_mm - true_mm).std(axis=0), result.measures["cop_mvelo_mm_s"] / speed_mm_s(true_mm)]
            for result, true_mm in marker_trials(tibia)
        ]
    )


def quiet_stand_figures():
    """Of the 24 pairs in 12 real quiet stands, whose rows alternate between the left and the right ankle."""
    rows = worn_trials("sfu", "quiet")
    results = [assess_worn(row) for row in rows]
    speeds, early, late = (
        np.array([each.measures["cop_mvelo_mm_s"] for each in some])
        for some in (results, *([assess_worn(row, start_s=at, end_s=at + 14.5) for row in rows] for at in (0, 0.5)))
    )
    return {
        "speeds_mm_s": speeds,
        "left_over_right": np.exp(np.abs(np.log(speeds[::2] / speeds[1::2]))),
        "shifted": np.abs(late / early - 1),
        "good": np.mean([each.trust == "good" for each in results]),
    }


def hand_started_ratios():
    """For each Felius file: the result with no options, and its RMS and JERK over those without 2 s at each end."""
    for row in worn_trials("felius"):
        (recording,) = worn_pair_of(row)
        result = stancekit.analyze(recording)
        cut = stancekit.analyze(recording, start_s=2, end_s=np.ptp(recording.time_s) - 2)
        yield result, [result.measures[name] / cut.measures[name] for name in ("acc_rms_m_s2", "acc_jerk_m2_s5")]


def calibrated(row, *, swap=False):
    """A walk or a bow, analysed with no forward axis given."""
    kind, spans_s = ("steps_s", WALKS_S) if row["truth"] == "walk" else ("bow_s", BOWS_S)
    return stancekit.analyze(*worn_pair_of(row)[:: -1 if swap else 1], **{kind: spans_s[row["person"]]})


def heading_errors_deg(row, result):
    """How far each found axis lies from the one that the data's README inferred, seen from above."""
    errors_deg = []
    for site, recording in zip(("sacrum", "tibia"), worn_pair_of(row), strict=True):
        up = recording.acc_m_s2[:300].mean(axis=0)
        found, known = (
            np.cross(up, np.array(text.split(","), float))
            for text in (result.settings[f"{site}_forward"], row[f"{site}_vector"])
        )
        errors_deg.append(np.degrees(np.arccos(found @ known / np.linalg.norm(found) / np.linalg.norm(known))))
    return errors_deg
