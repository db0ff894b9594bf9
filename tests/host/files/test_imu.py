import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit import InputError, read_recording
from stancekit.files.tables import decoding as text
from tests.support.makers import as_workbook

HEADER = "time_s,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z"
VALUES = np.column_stack([np.arange(6) / 100, np.arange(36).reshape(6, 6) / 8 + [-1, 0, 9, -2, 0, 0]])
LINES = [HEADER] + [",".join(f"{value:.3f}" for value in row) for row in VALUES]
CLEAN = "\n".join(LINES) + "\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change):
    return "\n".join(change(line.split(",")) for line in LINES)


SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": ("Müller, 20 °C\n" + CLEAN.replace("acc_x", "acc_x (m/s²)")).encode("cp1252"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "quoted decimal commas": each_line(lambda cells: ",".join(f'"{cell.replace(".", ",")}"' for cell in cells)),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": each_line(lambda cells: "".join(f"{cell:>9}" for cell in cells)),
    "spaces after commas": CLEAN.replace(",", ", "),
    "titles": "sep=,\nTrial 1,time,12:00\n\n" + CLEAN,
    "savetxt": "# " + CLEAN,
    "units row": "\n".join(["time,ax,ay,az,gx,gy,gz", "s,m/s^2,m/s^2,m/s^2,rad/s,rad/s,rad/s", *LINES[1:]]),
    "capitals": CLEAN.upper(),
    "column order": each_line(lambda cells: ",".join(cells[::-1])),
    "other columns": each_line(lambda cells: ",".join(["note", *cells, "acc_x_filtered"])),
    "index column": "\n".join(f"{number or ''},{line}" for number, line in enumerate(LINES)),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "typeset minus": CLEAN.replace("-", "−"),
    "repeated row": "\n".join(LINES[:3] + LINES[2:]),
    "repeated header": "\n".join([*LINES[:3], HEADER, *LINES[3:]]),
    "cut short": CLEAN + "0.060,1.2",
    "padded with NULs": CLEAN + "\0" * 100,
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (path := tmp_path / "trial.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(path, **options)

    return read


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it(read, form):
    recording = read(SAVED[form])
    np.testing.assert_allclose(np.column_stack([recording.time_s, recording.acc_m_s2, recording.gyr_rad_s]), VALUES)


@pytest.mark.parametrize(
    ("form", "scale", "lost"),
    [(".4f", 1, 1), (".4f", 1, 4), (".4f", 1, 5), (".3e", 1, 1), (".3e", 1, 2), (".3e", 1, 4), (".0f", 1000, 1)],
)
def test_a_file_cut_off_inside_its_last_number(read, form, scale, lost):
    whole = "time_s,acc_x,acc_y,acc_z" + "".join(
        f"\n{row / 50},0,0,{(9.7 + row / 777) * scale:{form}}" for row in range(60)
    )
    intact, cut = read(whole), read(whole[:-lost])
    assert (len(intact.time_s), intact.findings) == (60, ())
    assert cut.acc_m_s2.tolist() == intact.acc_m_s2[:-1].tolist()
    assert [each.code for each in cut.findings] == ["incomplete_line"]


def test_a_short_last_number_is_believed_where_nothing_speaks_for_a_cut(read, tmp_path):
    rows = [["time_s", "acc_x", "acc_y", "acc_z"], *([row / 50, 0, 0, 9.812] for row in range(60)), [1.2, 0, 0, 9.8]]
    content = "\n".join(",".join(map(str, row)) for row in rows)
    workbook = as_workbook(tmp_path / "book.xlsx", {"a": rows}).read_bytes()
    for whole in (content + "\n", content.replace("9.812", "9.7", 1), workbook):
        assert read(whole).acc_m_s2[-1, 2] == 9.8
    assert read(CLEAN.rstrip("0\n")).time_s[-1] == 0.05


def test_empty_cells_are_missing_values(read):
    recording = read(CLEAN.replace("0.010,-0.250", "0.010,"))
    assert np.argwhere(np.isnan(recording.acc_m_s2)).tolist() == [[1, 0]]


def test_the_gyroscope_is_optional(read):
    assert read(each_line(lambda cells: ",".join(cells[:4]))).gyr_rad_s is None


def test_rate_times_a_file_without_usable_times(read):
    for content in (each_line(lambda cells: ",".join(cells[1:])), re.sub(r"(?m)^0\.0\d0", "0.0", CLEAN)):
        with pytest.raises(InputError, match="--rate"):
            read(content)
        recording = read(content, rate_hz=50)
        assert recording.time_s == pytest.approx(np.arange(6) / 50)
        assert [each.code for each in recording.findings] == ["no_timestamps"]


def test_rate_keeps_times_that_agree_and_flags_those_that_do_not(read):
    assert not read(CLEAN, rate_hz=100).findings
    overruled = read(CLEAN, rate_hz=128)
    assert overruled.rate_hz == pytest.approx(128)
    assert overruled.findings[0].code == "rate_overruled"


def test_rows_that_rate_keeps_are_not_said_to_be_left_out(read):
    recording = read("\n".join(LINES[:3] + LINES[2:]), rate_hz=50)
    assert len(recording.time_s) == 7
    assert {each.code for each in recording.findings} == {"rate_overruled", "no_timestamps"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no rows of numbers"),
        ("\n".join(LINES[:2]), "only 1 row"),
        ("\n".join(LINES[1:]), "no header"),
        (b"PK\x03\x04", "workbook"),
        (bytes(range(256)), "binary"),
        ("x" * 200_000, "line 1: over"),
        (CLEAN.replace("acc_y", "other"), "line 1: there is no column acc_y"),
        (CLEAN.replace("gyr_z", "other"), "no column gyr_z"),
        (CLEAN.replace("gyr_z", "Acc X"), r"columns 2 \(acc_x\) and 7"),
        (CLEAN.replace("acc_z", "acc_z (ft/s2)"), "column acc_z.*not known"),
        (CLEAN.replace("10.000", "oops"), "line 3, column acc_z: 'oops' is not a number"),
        (CLEAN.replace("10.000", "inf"), "line 3, column acc_z"),
        (CLEAN.replace("10.000", "1e200"), "line 3, column acc_z.*beyond"),
        (CLEAN.replace("10.000", "10,000"), "line 3: 8 cells.*has 7"),
        (CLEAN.replace(",10.000", ""), "line 3: 6 cells"),
        (GERMAN.replace("10,000", "10.000"), "line 3, column acc_z.*decimal comma"),
        (re.sub(r"(?m)^0\.0\d0", "0.0", CLEAN), "line 3: the time stays"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_errors_name_the_file_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=rf"trial\.csv.*{message}"):
        read(content)


def test_paths_that_are_not_readable_files(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_recording(tmp_path / "none.csv")
    with pytest.raises(InputError, match="a folder"):
        read_recording(tmp_path)
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="over the limit of 500 MB"):
        read_recording(tmp_path / "large.csv")


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, len(CLEAN)), st.integers(0, 9), st.text('\0\n\t ,;.-"#e9_x٣', max_size=4)), max_size=4
    )
)
def test_damage_gives_a_recording_or_a_message(read, edits):
    content = CLEAN
    for place, length, inserted in edits:
        content = content[:place] + inserted + content[place + length :]
    try:
        outcome = read(content).source
    except InputError as error:
        outcome = str(error)
    assert "trial.csv" in outcome
