"""Tables inside gzip, MATLAB and XDF files and subfolders, and formats that are only named."""

import gzip
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

import stancekit
from stancekit import InputError, read_plate, read_recording, read_recordings
from stancekit.files.tables import decoding, sources
from tests.support.makers import G, assert_same, known, lines, put
from tests.support.trials import codes, worn_pair

R = known()
NAMES = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
SIGNALS = np.column_stack([R.acc_m_s2, R.gyr_rad_s])
HEADER = f"time_s,{','.join(NAMES)}"
TEXT = f"{HEADER}\n" + lines(R.time_s, SIGNALS)


def packed(path, text=TEXT):
    path.write_bytes(gzip.compress(text.encode()))
    return path


def test_gzip_alone_and_in_a_folder(tmp_path):
    assert_same(read_recording(packed(tmp_path / "sacrum.csv.gz")), R)
    packed(tmp_path / "tibia.tsv.gz", TEXT.replace(",", "\t"))
    put(tmp_path / "sacrum.csv", TEXT)
    assert len(read_recordings(tmp_path)) == 2
    assert_same(read_recording(tmp_path, sensor="tibia"), R)


def test_gzip_that_is_damaged_or_too_large(tmp_path, monkeypatch):
    content = (path := packed(tmp_path / "a.csv.gz")).read_bytes()
    assert decoding.unpacked_size(path) == len(TEXT)
    path.write_bytes(content[:-100])
    with pytest.raises(InputError, match="cut short"):
        read_recording(path)
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", len(TEXT) - 1)
    for hidden in (b"", gzip.compress(b"\n")):  # a second member hides the first one's size
        path.write_bytes(content + hidden)
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read_recording(path)


def save_hdf5(path, variables):
    """As MATLAB's -v7.3 lays them out: transposed, with a class each, behind a text header."""

    def add(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field, inner in value.items():
                add(node, field, inner)
        elif isinstance(value, str):
            node, kind = group.create_dataset(name, data=[[ord(each)] for each in value], dtype="u2"), "char"
        elif (value := np.atleast_2d(value)).dtype == object:
            cells = group.file.require_group("#refs#")
            references = [[add(cells, str(len(cells)), each).ref] for each in value.flat]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=value.T.astype(float)), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.fixture(params=["v6", "v7", "v7.3"])
def mat(request, tmp_path):
    def mat(variables):
        path = tmp_path / "trial.mat"
        if request.param == "v7.3":
            save_hdf5(path, variables)
        else:
            savemat(path, variables, do_compression=request.param == "v7")
        return path

    return mat


LAYOUTS = {
    "vectors": {"t": R.time_s, **dict(zip(NAMES, SIGNALS.T, strict=True))},
    "matrices": {"time": R.time_s, "acc": R.acc_m_s2, "gyr": R.gyr_rad_s.T, "calibration": np.eye(3)},
    "rate": {"Fs": 100, "cutoff_freq": 5, "acc": R.acc_m_s2, "gyro": R.gyr_rad_s},
    "struct": {"data": {"samplingRate": 100, "acc": R.acc_m_s2 / G, "acc_unit": "g", "gyr": R.gyr_rad_s}},
    "axes": {"t": R.time_s, "acc": dict(zip("xyz", R.acc_m_s2.T, strict=True)), "gyr": {"data": R.gyr_rad_s}},
    "labels": {"fs": 100, "data": SIGNALS, "labels": np.array(NAMES, dtype=object)},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_matlab_layouts(mat, layout):
    assert_same(read_recording(mat(LAYOUTS[layout])), R)


def test_matlab_structs_with_a_rate_each(mat):
    path = mat({"sacrum": {"fs": 100, "acc": R.acc_m_s2}, "tibia": {"fs": 50, "acc": R.acc_m_s2[::2]}})
    assert [read_recording(path, sensor=site).rate_hz for site in ("sacrum", "tibia")] == pytest.approx([100, 50])


def test_a_matlab_rate_that_may_be_another_signals_is_not_used(mat):
    variables = {"fs": 1000, "acc": R.acc_m_s2, "emg": np.ones(2000)}
    with pytest.raises(InputError, match="--rate"):
        read_recording(mat(variables))
    assert read_recording(mat(variables | {"fs_acc": 100})).rate_hz == pytest.approx(100)


def test_a_bare_matlab_matrix_has_no_header(mat):
    path = mat({"M": np.column_stack([R.time_s, SIGNALS])})
    assert_same(read_recording(path, columns="time=1 in s; acc=2,3,4 in m/s2; gyr=5,6,7 in rad/s"), R)


def test_a_matlab_plate(mat):
    cop_m = R.gyr_rad_s[:, :2]
    plate = read_plate(mat({"t": R.time_s, "COP": 1000 * cop_m, "COP_unit": "mm"}))
    np.testing.assert_allclose(plate.cop_m, cop_m, atol=1e-12)


def test_matlab_files_that_cannot_serve(mat):
    with pytest.raises(InputError, match="no vector or matrix"):
        read_recording(mat({"fs": 100}))
    path = mat(LAYOUTS["matrices"])
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(InputError, match="damaged"):
        read_recording(path)


def test_matlab_sizes_are_checked_before_unpacking(tmp_path):
    start = zlib.compress(struct.pack("<II", 14, 10**9) + bytes(1000))
    path = tmp_path / "a.mat"
    path.write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(start)) + start)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_recording(path)
    save_hdf5(path, {})
    with h5py.File(path, "a") as file:
        file.create_dataset("acc", (3, 10**10), "f8", compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_recording(path)


def xdf(path, *streams):
    """Each stream is its name, channels as (label, unit), times, values, and how far its sender's clock is behind."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, channels, time_s, values, behind_s) in enumerate(streams, 1):
        key = struct.pack("<I", number)
        described = "".join(f"<channel><label>{each}</label><unit>{unit}</unit></channel>" for each, unit in channels)
        header = (
            f"<info><name>{name}</name><type>Mocap</type><channel_count>{len(channels)}</channel_count>"
            f"<nominal_srate>100</nominal_srate><channel_format>double64</channel_format><hostname>{name}</hostname>"
            f"<desc><channels>{described}</channels></desc></info>"
        )
        rows = np.column_stack([time_s - (behind_s or 0), values]).astype("<f8")
        samples = struct.pack("<BI", 4, len(rows)) + b"".join(b"\x08" + row.tobytes() for row in rows)
        parts += [chunk(2, key + header.encode()), chunk(3, key + samples)]
        if behind_s is not None:
            parts += [chunk(4, key + struct.pack("<dd", at_s - behind_s, behind_s)) for at_s in time_s[::100]]
    path.write_bytes(b"".join(parts))
    return path


def imu_stream(name, recording, behind_s, rows=slice(None)):
    channels = list(zip(NAMES, ["g"] * 3 + ["deg/s"] * 3, strict=True))
    values = np.column_stack([recording.acc_m_s2 / G, np.degrees(recording.gyr_rad_s)])
    return name, channels, 5000 + recording.time_s[rows], values[rows], behind_s


@pytest.fixture(scope="module")
def pair():
    return worn_pair(duration_s=20, rate_hz=50)


def test_xdf_streams_share_one_clock(tmp_path, pair):
    path = xdf(tmp_path / "a.xdf", imu_stream("Sacrum", pair[0], 0.0), imu_stream("Tibia", pair[1], 321.5, np.s_[7:]))
    sacrum, tibia = read_recordings(path)
    np.testing.assert_allclose(tibia.time_s, sacrum.time_s[7:], atol=1e-4, rtol=0)
    np.testing.assert_allclose(tibia.gyr_rad_s, pair[1].gyr_rad_s[7:], atol=1e-12)
    assert stancekit.analyze(path, height_m=1.75, sacrum_forward="+x", tibia_forward="+x").settings["sync"] == "shared"


def test_an_xdf_stream_that_was_never_synchronised_is_not_on_the_clock(tmp_path, pair):
    path = xdf(tmp_path / "a.xdf", imu_stream("Sacrum", pair[0], 0.0), imu_stream("Tibia", pair[1], None))
    assert [each.clock.kind for each in read_recordings(path)] == ["shared", "unstated"]


@pytest.mark.parametrize("jitter_s", [0, 0.015])
def test_xdf_keeps_a_gap_and_loses_its_jitter(tmp_path, pair, jitter_s):
    name, channels, time_s, values, _ = imu_stream("imu", pair[0], 0.0, np.r_[:400, 420:1000])
    late_s = np.repeat(np.random.default_rng(1).uniform(0, jitter_s, 196), 5)
    recording = read_recording(xdf(tmp_path / "a.xdf", (name, channels, time_s + late_s, values, 0.0)))
    np.testing.assert_allclose(recording.time_s, time_s + jitter_s / 2, atol=0.004, rtol=0)


def test_one_xdf_file_serves_the_sensors_and_the_plate(tmp_path, pair):
    streams = [imu_stream(site, each, 0.0) for site, each in zip(("sacrum", "tibia"), pair, strict=True)]
    time_s = np.arange(100, 2000) / 100
    cop_m = 0.004 * np.sin(np.outer(time_s, [1.3, 2.1]))
    channels = [("COPx", "mm"), ("COPy", "mm"), ("Fz", "N")]
    plate = ("plate", channels, 5000 + time_s, np.column_stack([1000 * cop_m, 700 + np.sin(time_s)]), -40.0)
    path = xdf(tmp_path / "a.xdf", *streams, plate)
    np.testing.assert_allclose(read_plate(path).cop_m, cop_m, atol=1e-12)
    np.testing.assert_allclose(read_plate(path).time_s, 5000 + time_s, atol=1e-4, rtol=0)
    result = stancekit.analyze(path, plate=path, height_m=1.75, sacrum_forward="+x", tibia_forward="+x")
    assert result.settings["sync"] == "shared"


def test_a_plate_that_starts_late_is_found_by_the_xdf_clock(tmp_path):
    pair, streams = worn_pair(duration_s=40, rate_hz=50), []
    for site, recording in zip(("sacrum", "tibia"), pair, strict=True):
        name, channels, *rest = imu_stream(site, recording, 0.0)
        streams.append((name, [(f"{site}_{label}", unit) for label, unit in channels], *rest))
    options = {"height_m": 1.75, "sacrum_forward": "+x", "tibia_forward": "+x"}
    signals = stancekit.analyze(*pair, **options).signals
    late = signals["time_s"] >= 15
    cop_mm = np.column_stack([signals["cop_ap_mm"], signals["cop_ml_mm"]])[late]
    plate = ("plate", [("COPx", "mm"), ("COPy", "mm")], 5000 + signals["time_s"][late], cop_mm, -40.0)
    path = xdf(tmp_path / "a.xdf", *streams, plate)
    result = stancekit.analyze(path, plate=path, **options)
    assert result.settings["sync"] == "shared"
    assert result.measures["plate_lag_s"] == pytest.approx(15, abs=0.02)


def test_xdf_files_that_cannot_serve(tmp_path):
    with pytest.raises(InputError, match="no stream of numbers"):
        read_recording(path := xdf(tmp_path / "a.xdf"))
    with path.open("r+b") as file:
        file.truncate(decoding.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        read_recording(path)


def test_recordings_in_subfolders(tmp_path):
    put(tmp_path / "README.txt", "One trial.")
    for site in ("sacrum", "tibia"):
        put(tmp_path / "export" / site / "data.csv", TEXT)
    assert_same(read_recording(tmp_path, sensor="tibia"), R)
    put(tmp_path / "own.csv", TEXT)
    assert len(read_recordings(tmp_path)) == 1


def test_too_many_subfolders(tmp_path):
    for number in range(sources.MAX_SUBFOLDERS + 1):
        (tmp_path / str(number)).mkdir()
    with pytest.raises(InputError, match="100 subfolders"):
        read_recording(tmp_path)
    assert_same(read_recording(put(tmp_path / "trial.dat", TEXT)), R)


@pytest.mark.parametrize(
    "notes",
    [{5: '"eyes\nclosed, then\n\n""open"""'}, {199: '"the\nend"'}, {5: '"', 6: '"'}, {5: '5" foam', 9: '2" foam'}],
    ids=["break", "last row", "ditto", "inches"],
)
def test_quotation_marks_in_a_note(tmp_path, notes):
    text = f"{HEADER},note\n" + lines(R.time_s, SIGNALS, [notes.get(row, "") for row in range(200)])
    assert_same(recording := read_recording(put(tmp_path / "a.csv", text)), R)
    assert not codes(recording)


def test_line_numbers_count_quoted_breaks(tmp_path):
    text = 'note,time_s,acc_x,acc_y,acc_z\n"a\nb",0,0,0,9.8\n,0.01,oops,0,9.8\n,0.02,0,0,9.8\n'
    with pytest.raises(InputError, match="line 4, column acc_x"):
        read_recording(put(tmp_path / "a.csv", text))


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("a.cwa", b"MD\xfc\x03", "Axivity.*OmGui"),
        ("a.bin", b"Device Identity\r\nDevice Unique Serial Code:1", "GENEActiv"),
        ("a.mtb", b"\xfa\xff\x0d", "Xsens.*MT Manager"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "old Excel"),
        ("a.parquet", b"PAR1\x15", "read_parquet"),
        ("a.edf", b"0".ljust(168) + b"01.02.2410.00.00", "EDF"),
        ("a.csv", b"\x93NUMPY", "NumPy"),
        ("a.tdms", b"TDSm", "LabVIEW"),
        ("a.acq", b"\1\2", "BIOPAC"),
        ("a.xdfz", gzip.compress(b"XDF:"), "XDF.*Unpack"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(tmp_path, name, start, words):
    (path := tmp_path / name).write_bytes(start if name.endswith("z") else start + b"\0\0\0\1" * 9)
    for read in (read_recording, read_plate):
        with pytest.raises(InputError, match=words):
            read(path)


def test_formats_that_are_zip_archives_or_very_large_are_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.gt3x", "w") as archive:
        archive.writestr("info.txt", "Sample Rate: 30")
        archive.writestr("log.bin", b"\x1e")
    with pytest.raises(InputError, match=r"ActiGraph.*ActiLife"):
        read_recording(path)
    with (path := tmp_path / "a.cwa").open("wb") as file:
        file.write(b"MD\xfc\x03")
        file.truncate(decoding.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="Axivity"):
        read_recording(path)


def test_a_plain_table_imports_no_container_library(tmp_path):
    code = (
        "import sys, stancekit; stancekit.read_recording(sys.argv[1]); "
        "assert not {'pyxdf', 'h5py', 'scipy.io'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, put(tmp_path / "a.csv", TEXT)], check=True)
