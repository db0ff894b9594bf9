import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from stancekit.api.walking import gait
from stancekit.files.markers import read_markers
from stancekit.model.errors import InputError
from tests.support.markers import (
    assert_same_measures,
    codes,
    hidden,
    write_c3d,
    write_dflow,
    write_qualisys,
    write_trc,
    write_vicon,
)
from tests.support.walker import simulate_walk

WALK = hidden(simulate_walk(duration_s=4, treadmill=True, noise_m=2e-4), "RTOE", 150, 155)
TEXT_WRITERS = [write_trc, write_vicon, write_dflow, write_qualisys]


def edited(path, change):
    path.write_text(change(path.read_text()))
    return path


@pytest.mark.parametrize("write", [write_c3d, *TEXT_WRITERS])
def test_every_format_gives_the_same_walk(tmp_path, write):
    path = write(tmp_path / ("walk.c3d" if write is write_c3d else "walk.txt"), WALK)
    result = gait(path, events="zeni", height_m=1.75)
    assert_same_measures(result, gait(WALK, events="zeni"), rel=1e-3)
    assert result.settings["rate_hz"] == 100
    assert codes(result) == {"gaps_filled"}


@pytest.mark.parametrize(
    ("write", "name"), [(write_c3d, "walk.c3d"), (write_vicon, "walk.csv"), (write_qualisys, "walk.tsv")]
)
def test_events_are_timed_from_the_first_frame_of_a_cropped_trial(tmp_path, write, name):
    events = read_markers(write(tmp_path / name, WALK, first_frame=6100)).events
    assert [event.label for event in events] == [event.label for event in WALK.events]
    assert [event.time_s for event in events] == pytest.approx([event.time_s for event in WALK.events], abs=1e-5)


def test_vicon_model_outputs_give_angles_and_a_centre_of_mass(tmp_path):
    knee = np.outer(np.linspace(1, 60, WALK.frames), [1, 0.1, 0.2])
    outputs = {
        "LKneeAngles": ("deg", knee),
        "CentreOfMass": ("mm", 1000 * WALK.points["LASI"]),
        "LHipPower": ("W", knee),
    }
    recording = read_markers(write_vicon(tmp_path / "walk.csv", WALK, outputs=outputs))
    assert recording.angles_deg["Ann:left_knee"] == pytest.approx(knee[:, 0], abs=1e-4)
    assert recording.points["Ann:CentreOfMass"] == pytest.approx(WALK.points["LASI"], abs=1e-6)
    assert "Ann:LHipPower" not in recording.points


def test_dflow_angles_are_flexion_and_its_zeros_are_missing(tmp_path):
    angle = np.r_[0, np.linspace(1, 20, WALK.frames - 1)]
    more = {"RAnklePlantarFlexion.Ang": angle, "LKneeFlexion.Ang": angle}
    more |= {f"HBM.COM.{axis}": 1 + angle for axis in "XYZ"}
    recording = read_markers(write_dflow(tmp_path / "walk.txt", WALK, more=more))
    assert recording.angles_deg["right_ankle"][-1] == -20
    assert recording.angles_deg["left_knee"][-1] == 20
    assert np.isnan(recording.angles_deg["left_knee"][0])
    assert recording.points["HBM.COM"][-1] == pytest.approx([21, 21, 21])
    assert np.flatnonzero(np.isnan(recording.points["RTOE"][:, 0])).tolist() == [150, 151, 152, 153, 154]


def as_european_sheet(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";").replace("\t", ";"))


@pytest.mark.parametrize("write", TEXT_WRITERS)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("Trial 3, Zürich\n\n" + text + "\n\n").encode("cp1252"),
        lambda text: as_european_sheet(text).encode("utf-8-sig"),
        lambda text: re.sub(r"[\t,]+\n", "\n", text).encode(),
    ],
    ids=["utf16", "titled", "semicolons", "trimmed"],
)
def test_files_as_people_save_them(tmp_path, write, save):
    path = write(tmp_path / "walk.txt", WALK)
    clean = read_markers(path)
    path.write_bytes(save(path.read_text()))
    saved = read_markers(path)
    assert list(saved.points) == list(clean.points)
    np.testing.assert_array_equal(list(saved.points.values()), list(clean.points.values()))
    assert (saved.rate_hz, saved.unit, saved.events) == (clean.rate_hz, clean.unit, clean.events)


def test_skipped_frames_become_a_gap_and_repeated_ones_are_dropped(tmp_path):
    path = write_dflow(tmp_path / "walk.txt", WALK)
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:51] + lines[54:100] + lines[99:]))
    recording = read_markers(path)
    assert recording.frames == WALK.frames
    assert np.flatnonzero(np.isnan(recording.points["LHEE"][:, 0])).tolist() == [50, 51, 52]


def test_a_half_written_last_line_is_left_out(tmp_path):
    recording = read_markers(edited(write_trc(tmp_path / "walk.trc", WALK), lambda text: text[:-60]))
    assert recording.frames == WALK.frames - 1
    assert [finding.code for finding in recording.findings] == ["incomplete_line"]


def test_zeros_are_missing_and_of_two_markers_with_one_label_the_better_stands(tmp_path):
    poor = np.where(np.arange(WALK.frames)[:, None] < 300, 0.0, WALK.points["LHEE"] + 1)
    path = write_trc(tmp_path / "walk.trc", replace(WALK, points={"TWIN": poor, **WALK.points}))
    assert np.isnan(read_markers(path).points["TWIN"][:300]).all()
    recording = read_markers(edited(path, lambda text: text.replace("TWIN", "LHEE")))
    assert recording.points["LHEE"] == pytest.approx(WALK.points["LHEE"], abs=1e-6)


@pytest.mark.parametrize(
    ("write", "change", "cause"),
    [
        (write_trc, lambda text: text.replace("100.00", "60.00"), "line 3: at a DataRate of 60 Hz .* spans 4.00 s"),
        (write_trc, lambda text: text.replace("100.00", "fast"), "line 3: the DataRate is 'fast'"),
        (write_trc, lambda text: text.replace("\t0.020\t", "\t0.020\tx"), "line 9, column LASI X: .* not a number"),
        (write_trc, lambda text: text + text.split("\n\n")[1], "line 408: Frame# is 1.* two trials"),
        (write_trc, lambda text: text.replace("\n401\t", "\n4000000001\t"), "line 407: Frame# jumps"),
        (write_trc, lambda text: text.split("\n\n")[0], "no rows of numbers"),
        (write_trc, lambda text: text[:130], "names its markers here"),
        (write_vicon, lambda text: text.split("Trajectories")[0], "no Trajectories section"),
        (write_vicon, lambda text: text + text, "a second Trajectories section"),
        (write_vicon, lambda text: text.replace("Trajectories\n100", "Trajectories\n5"), "frame rate is 5 Hz"),
        (write_qualisys, lambda text: text.replace("FREQUENCY\t100", "FREQUENCY\t60"), "line 4: at a FREQUENCY of 60"),
        (write_qualisys, lambda text: text.replace("\t3D", "\t6D"), "holds 6D data"),
        (write_qualisys, lambda text: text.split("MARKER_NAMES")[0], "names no markers"),
        (write_qualisys, lambda text: text.replace("Strike\t", "Strike\tx"), "the event's frame is 'x"),
        (write_dflow, lambda text: text.replace("FrameNumber", "N"), "line 1: .* no FrameNumber"),
        (write_dflow, lambda text: text.replace("LHEE.PosZ", "Other"), "no column LHEE.PosZ"),
        (write_dflow, lambda text: "time_s,acc_x\n0,1\n", "not a C3D or TRC file"),
    ],
)
def test_faults_are_named_with_their_place(tmp_path, write, change, cause):
    with pytest.raises(InputError, match=f"walk.txt.*{cause}"):
        read_markers(edited(write(tmp_path / "walk.txt", WALK), change))


def test_an_export_saved_as_a_workbook(tmp_path):
    text, book = write_vicon(tmp_path / "walk.csv", WALK), openpyxl.Workbook()
    for line in text.read_text().splitlines():
        book.active.append(
            [float(cell) if re.fullmatch(r"[-\d.]+", cell) else cell or None for cell in line.split(",")]
        )
    book.save(tmp_path / "walk.xlsx")
    assert_same_measures(gait(tmp_path / "walk.xlsx"), gait(text))


@pytest.mark.parametrize("write", TEXT_WRITERS)
def test_a_file_cut_inside_its_last_number_loses_that_frame(tmp_path, write):
    write(path := tmp_path / "walk.txt", WALK)
    whole = read_markers(path)
    text = path.read_text().rstrip("\r\n\t, ")
    path.write_text(text[: text.rindex(".") + 2])
    cut = read_markers(path)
    assert [finding.code for finding in cut.findings] == ["incomplete_line"]
    for label, points in cut.points.items():
        np.testing.assert_array_equal(points, whole.points[label][:-1])
