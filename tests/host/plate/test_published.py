"""Public force plate recordings against their authors' results."""

import csv
import json

import pytest

from stancekit import InputError
from stancekit.api.plate import analyze_plate
from tests.support.data import real_data
from tests.support.trials import codes


@pytest.mark.parametrize(("folder", "suffix", "count"), [("bds", ".txt", 48), ("pds", "grf.txt", 2)])
def test_area_and_velocity_without_a_filter(folder, suffix, count):
    folder = real_data(f"plate/{folder}")
    with (folder / "published.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if (folder / (row["Trial"] + suffix)).exists()]
    assert len(rows) == count
    for row in rows:
        result = analyze_plate(folder / (row["Trial"] + suffix), lowpass_hz=None)
        assert result.measures["cop_prediction_ellipse_mm2"] / 100 == pytest.approx(float(row["COParea"]), rel=1e-6)
        assert result.measures["cop_mvelo_mm_s"] / 10 == pytest.approx(float(row["COPvelo"]), rel=1e-6)
        assert result.settings["plate_rate_hz"] == 100
        assert result.trust != "unreliable"


def test_amti_rows_against_another_tool():
    theirs_cm = json.loads(real_data("plate/amti/notebook_results.json").read_text())
    ours = analyze_plate(real_data("plate/amti/test.csv"), start_s=40, end_s=70, lowpass_hz=10).measures
    assert ours["cop_rdist_ap_mm"] == pytest.approx(10 * theirs_cm["rms_AP"], rel=0.005)
    assert ours["cop_rdist_ml_mm"] == pytest.approx(10 * theirs_cm["rms_ML"], rel=0.005)
    assert ours["cop_area_ce_mm2"] == pytest.approx(100 * theirs_cm["confidence_ellipse_area_ML_AND_AP"], rel=0.01)


def test_amti_rows_of_zeros_are_masked():
    result = analyze_plate(real_data("plate/amti/test.csv"))
    assert {"plate_gaps", "plate_unloaded"} <= codes(result)
    assert result.settings["end_s"] == pytest.approx(156.0)
    assert result.signals["vertical_force_n"].min() > 400


@pytest.mark.parametrize(
    ("name", "rate_hz", "duration_s", "ap_mm", "ml_mm"),
    [("acuna/eyesOpen_1.csv", 1000, 32, 4.0658, 1.9327), ("kistler/kistler_COP.txt", 50, 10, 14.785, 17.424)],
)
def test_other_layouts(name, rate_hz, duration_s, ap_mm, ml_mm):
    result = analyze_plate(real_data(f"plate/{name}"), lowpass_hz=None)
    assert (result.settings["plate_rate_hz"], result.settings["duration_s"]) == (rate_hz, duration_s)
    assert result.measures["cop_rdist_ap_mm"] == pytest.approx(ap_mm, rel=1e-4)
    assert result.measures["cop_rdist_ml_mm"] == pytest.approx(ml_mm, rel=1e-4)


def test_a_jump_with_forces_alone_has_no_cop():
    with pytest.raises(InputError, match=r"no centre of pressure.*2 Fx, 3 Fy, 4 Fz"):
        analyze_plate(real_data("plate/kistler/kistler_CMJ_1plate.txt"))
