"""What a C3D file's markers say about its plates, and the ways in which writers store rates and events."""

import numpy as np
import pytest

import stancekit
from stancekit import analyze_plate, read_plate
from stancekit.files.c3d import open_c3d
from tests.support.data import real_data
from tests.support.plates import ellipse, standing_c3d
from tests.support.trials import codes

COP_M = ellipse(6, 50)[1] - [0.05, -0.02]
PLACEMENT = {"plate_cop_corrected", "plate_cop_outside_feet"}


def trace_m(result):
    return np.column_stack([result.signals["cop_ap_mm"], result.signals["cop_ml_mm"]]) / 1000


def test_the_pelvis_shows_the_way_forward(cases):
    path = cases / "laboratory/standing_faces_minus_y.c3d"
    result = analyze_plate(path, lowpass_hz=None)
    assert [result.measures[f"cop_rdist_{axis}_mm"] for axis in ("ap", "ml")] == pytest.approx([3.69, 2.63], abs=0.005)
    assert result.measures == analyze_plate(path, lowpass_hz=None, forward="-y").measures
    assert "plate_axes_assumed" not in codes(result)
    assert analyze_plate(path, forward="+x").settings["plate_forward"] == "+x"


@pytest.mark.parametrize(
    ("heading_deg", "parts"), [(0, ["feet"]), (90, ["pelvis"]), (180, ["feet"]), (270, ["pelvis"])]
)
def test_every_heading_gives_the_same_trace(heading_deg, parts, tmp_path):
    path = standing_c3d(tmp_path / "a.c3d", COP_M, heading_deg=heading_deg, parts=parts, prefixes=["Anna:"])
    result = analyze_plate(path, lowpass_hz=None)
    np.testing.assert_allclose(trace_m(result), COP_M, atol=1e-6)
    assert codes(result) == {"plate_axes_from_markers", "too_short"}


def test_an_oblique_stance_and_a_second_person(tmp_path):
    assert "plate_stance_oblique" in codes(read_plate(standing_c3d(tmp_path / "a.c3d", COP_M, heading_deg=40)))
    assert not read_plate(standing_c3d(tmp_path / "b.c3d", COP_M, prefixes=["A:", "B:"])).axes.forward_stated


@pytest.mark.parametrize("fault", ["turned", "flipped", "origin"])
@pytest.mark.parametrize("heading_deg", [0, 90])
def test_a_cop_that_the_plates_parameters_misplace_is_put_back(fault, heading_deg, tmp_path):
    path = standing_c3d(tmp_path / "a.c3d", COP_M, fault=fault, heading_deg=heading_deg)
    result = analyze_plate(path, lowpass_hz=None)
    np.testing.assert_allclose(trace_m(result), COP_M, atol=1e-6)
    assert codes(result) & PLACEMENT == {"plate_cop_corrected"}


def test_a_cop_outside_the_feet_for_no_known_cause(tmp_path):
    path = standing_c3d(tmp_path / "a.c3d", COP_M, fault="moved")
    assert codes(analyze_plate(path), "error") == {"plate_cop_outside_feet"}


@pytest.mark.parametrize(
    "name", ["biomechzoo/HC002D02.c3d", "fukuchi/WBDS01walkT01.c3d", "maartenskliniek/exampleOverground.c3d"]
)
def test_real_plates_lie_under_the_feet(name):
    assert codes(read_plate(real_data(f"walking/{name}"))) == {"plate_axes_from_markers"}


def test_kistlers_file_without_a_point_rate(cases):
    found, control = (
        analyze_plate(cases / f"laboratory/bioware_{name}.c3d", lowpass_hz=None) for name in ("point_rate_0", "control")
    )
    assert found.measures == control.measures
    assert (found.settings["duration_s"], found.measures["cop_mvelo_mm_s"]) == pytest.approx((4, 8.47), abs=0.005)


def test_event_times_in_a_flat_array(cases):
    paths = [cases / f"laboratory/events_{name}.c3d" for name in ("flat", "2xN_control")]
    np.testing.assert_array_equal(*(open_c3d(path).numbers("EVENT", "TIMES") for path in paths))
    flat, control = map(stancekit.gait, paths)
    assert (flat.measures, codes(flat)) == (control.measures, codes(control))
    assert "events_mismatch" not in codes(flat)
