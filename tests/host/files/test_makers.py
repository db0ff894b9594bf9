"""Each maker's layout, on made-up files with known values and on public samples."""

import zipfile

import h5py
import numpy as np
import pytest

from stancekit import InputError, analyze, read_recording, read_recordings
from tests.support import makers
from tests.support.data import real_data
from tests.support.makers import MAKERS, G, assert_same, known, put
from tests.support.trials import codes, without

DEGREE = np.pi / 180


@pytest.mark.parametrize("write", MAKERS, ids=lambda write: write.__name__)
def test_a_layout_gives_back_its_values(write, tmp_path):
    recording = read_recording(write(tmp_path, known()))
    assert recording.origin.file_format == MAKERS[write]
    assert_same(recording, known(), atol=1e-5)
    assert not codes(recording, "warning", "error")


@pytest.mark.parametrize(
    "write", [makers.physilog, makers.apdm_format7, makers.apdm_h5, makers.movella_dot, makers.delsys_discover]
)
def test_content_decides_and_not_the_name(write, tmp_path):
    assert_same(read_recording(write(tmp_path, known()).rename(tmp_path / "trial.dat")), known())


@pytest.mark.parametrize("write", [makers.physilog, makers.apdm_csv, makers.movella_dot, makers.delsys_emgworks])
def test_an_export_saved_again_by_a_spreadsheet(write, tmp_path):
    rows = [line.replace('"', "").split(",") for line in write(tmp_path, known()).read_text().splitlines()]
    german = "\r\n".join(
        ";".join(c.replace(".", ",") if c[-1:].isdigit() and " " not in c else c for c in row) for row in rows
    )
    (tmp_path / "german.csv").write_bytes(german.encode("utf-16"))
    for path in (tmp_path / "german.csv", makers.as_workbook(tmp_path / "book.xlsx", {"Sheet1": rows})):
        assert_same(read_recording(path), known())


@pytest.mark.parametrize(
    ("write", "changes"),
    [
        (makers.movella_dot, {"SampleTimeFine": "Sample Time Fine", "Gyr_": "Gyr "}),
        (makers.shimmer, {"_": " "}),
        (makers.delsys_discover, {"ACC ": "ACC\u00a0", "(": "（", ")": "）"}),
    ],
)
def test_names_typed_another_way(write, changes, tmp_path):
    text = write(tmp_path, known()).read_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    assert_same(read_recording(put(tmp_path / "typed.csv", text)), known())


def test_a_missing_gyroscope_axis_is_not_passed_over(tmp_path):
    path = makers.movella_dot(tmp_path, known())
    with pytest.raises(InputError, match="Gyr_X, but no z column"):
        read_recording(put(path, path.read_text().replace("Gyr_Z", "Other")))


def test_lost_packets_stay_gaps(tmp_path):
    lossy = without(without(known(), 0.3, 0.4), 1.0, 1.01)
    assert_same(read_recording(makers.xsens_wireless(tmp_path, lossy)), lossy)


def test_a_phones_stray_timestamp_is_left_out(tmp_path):
    path = makers.sensor_logger_standardised(tmp_path, known()) / "AccelerometerUncalibrated.csv"
    rows = path.read_text().splitlines()
    rows[50], rows[51] = rows[51], rows[50]
    recording = read_recording(put(path, "\n".join(rows)))
    assert (len(recording.time_s), "rows_out_of_order" in codes(recording)) == (199, True)


def test_rate_times_an_opal_whose_times_do_not_rise(tmp_path):
    with h5py.File(path := makers.apdm_h5(tmp_path, known()), "a") as file:
        file["Sensors/XI-0/Time"][50] = 0
    with pytest.raises(InputError, match="does not rise at sample 50"):
        read_recording(path)
    assert_same(recording := read_recording(path, rate_hz=100), known())
    assert codes(recording) == {"no_timestamps"}


def test_an_archive_packed_with_windows_backslashes(tmp_path):
    with zipfile.ZipFile(makers.phyphox(tmp_path, known())) as packed, zipfile.ZipFile(tmp_path / "a.zip", "w") as new:
        for name in packed.namelist():
            new.writestr(f"trial/{name}".replace("/", "\\"), packed.read(name))
    recording = read_recording(tmp_path / "a.zip")
    assert_same(recording, known())
    assert recording.time_s[0] == makers.UNIX_S


def test_a_folder_as_macos_leaves_it_on_a_card(tmp_path):
    makers.apdm_h5(tmp_path, known(1), {"Ru\u0308cken".encode(): known()}).rename(tmp_path / "OPAL.H5")
    for name in ("._OPAL.H5", "._sacrum.skr"):
        (tmp_path / name).write_bytes(b"\0\5\26\7Mac OS X")
    assert_same(read_recording(tmp_path, sensor="R\u00fccken"), known())


def test_a_pause_in_phyphox_is_a_gap(tmp_path):
    makers.phyphox(tmp_path, known())
    put(
        tmp_path / "phone/meta/time.csv",
        "event,experiment time,system time\nSTART,0,1e9\nPAUSE,0.995,1\nSTART,0.995,1000000010.995",
    )
    time_s = read_recording(tmp_path / "phone").time_s
    assert time_s[[0, 99, 100]] - 1e9 == pytest.approx([0, 0.99, 11.0], abs=1e-6)


def test_exports_without_gravity_or_calibration_are_explained(tmp_path):
    makers.phyphox(tmp_path, known())
    logger = makers.sensor_logger_iphone(tmp_path, known())
    (logger / "Gravity.csv").unlink()
    dot, shimmer = makers.movella_dot(tmp_path, known()), makers.shimmer(tmp_path, known())
    for path, message in (
        (tmp_path / "phone/Linear Accelerometer.csv", "with gravity"),
        (logger / "Accelerometer.csv", "no Gravity.csv"),
        (put(dot, dot.read_text().replace("Acc_", "FreeAcc_")), "with gravity.*FreeAcc_X"),
        (put(shimmer, shimmer.read_text().replace("_CAL", "_UNCAL")), "raw counts"),
    ):
        with pytest.raises(InputError, match=message):
            read_recording(path)


# The first sensor's rate, row count, and last row in the file's own units, as they stand in its text.
SAMPLES = {
    "physilog/SA.csv": (1, 128, 293, [0.17581, 0.92021, 0.35537], G, [0.29790, 0.03078, -0.46576], DEGREE),
    "apdm_csv/apdm_format7.csv": (6, 128, 3, [-9.872737, -2.273629, 0.540178], 1, [-0.905255, -0.133786, -0.068628], 1),
    "apdm_csv/imuData01.csv": (4, 128, 1024, [0.158696, 0.298471, 9.723807], 1, [0.008545, 0.007797, -0.012818], 1),
    "ximu3": (1, 49.9, 500, [-0.09172, -0.196375, 1.020179], G, [40.442493, -304.240845, -40.741676], DEGREE),
    "xsens_legacy/data_xsens.txt": (1, 50, 953, [4.694582, 8.245255, -2.20502], 1, [-0.201842, -0.015377, 0.13159], 1),
    "delsys/discover164_basic.csv": (8, 74.07, 250, [0.1943359, -0.9941406, 0.3276367], G, None, None),
    "delsys/discover170.csv": (13, 148.15, 200, [0.02124, -0.996948, 0.090454], G, [4.15267, 2.91603, 2.53435], DEGREE),
    "delsys/emgworks.csv": (9, 148.15, 200, [-1.233571, -0.3083929, -0.4240402], G, None, None),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_public_samples(name):
    sensors, rate_hz, count, acc, acc_unit, gyr, gyr_unit = SAMPLES[name]
    first, *others = read_recordings(real_data(f"formats/{name}"))
    assert (1 + len(others), len(first.time_s)) == (sensors, count)
    assert first.rate_hz == pytest.approx(rate_hz, rel=1e-3)
    assert first.acc_m_s2[-1] / acc_unit == pytest.approx(acc, abs=1e-5)
    assert first.gyr_rad_s is None if gyr is None else first.gyr_rad_s[-1] / gyr_unit == pytest.approx(gyr, abs=1e-5)


def test_every_xsens_sample_against_its_own_text():
    paths = sorted(real_data("formats/xsens_mtmanager").glob("MT*"))
    assert len(paths) == 12
    for path in paths:
        text = path.read_text()
        if "Update Rate" not in text:
            with pytest.raises(InputError, match="does not state their rate. Give --rate"):  # noqa: RUF043
                read_recording(path)
        recording = read_recording(path, rate_hz=None if "Update Rate" in text else 100)
        header, *rows = (line for line in text.splitlines() if line and not line.startswith("//"))
        delimiter = header[len("PacketCounter")]
        last = dict(zip(header.split(delimiter), rows[-1].split(delimiter), strict=False))
        assert (len(recording.time_s), recording.rate_hz) == (len(rows), pytest.approx(100))
        assert recording.acc_m_s2[-1].tolist() == [float(last[f"Acc_{axis}"]) for axis in "XYZ"]
        assert (recording.gyr_rad_s[-1, 2] == float(last["Gyr_Z"])) if "Gyr_Z" in last else recording.gyr_rad_s is None


def test_a_real_iphones_gyroscope_turns_as_its_accelerometer_tilts():
    phone = read_recording(real_data("formats/sensor_logger"))
    assert phone.rate_hz == pytest.approx(99.75, abs=0.01)
    assert phone.acc_m_s2[-1] / G == pytest.approx([-0.0005188, 0.0158081, 0.9956665], abs=1e-6)  # face up
    both = np.isfinite(phone.gyr_rad_s[:, 0])
    acc, gyr = phone.acc_m_s2[both], phone.gyr_rad_s[both]
    turned = np.cumsum(np.cross(acc, gyr), axis=0) / phone.rate_hz
    by_gyro, by_acc = (turned[100:] - turned[:-100]).ravel(), (acc[100:] - acc[:-100]).ravel()
    assert by_gyro @ by_acc / (by_gyro @ by_gyro) == pytest.approx(1, abs=0.1)


def test_short_samples_are_explained():
    with pytest.raises(InputError, match=r"Only 2\.29 s .* needs 3 s"):
        analyze(real_data("formats/physilog"), sacrum_forward="+z", tibia_forward="+x")


def test_the_opals_on_a_table_are_not_worn():
    path = real_data("formats/apdm_h5/apdm_sample.h5")
    recordings = read_recordings(path)
    assert [(len(each.time_s), round(each.rate_hz, 2)) for each in recordings] == [(36460, 128)] * 6
    for recording in recordings:
        result = analyze(recording, sacrum_forward="+z", start_s=80, end_s=140)
        assert "not_worn" in codes(result, "error")
    assert analyze(path, sacrum_forward="+z", start_s=80, end_s=140).settings["sacrum_sensor"] == "Lumbar"
