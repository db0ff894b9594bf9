"""Rows are added to a manifest as its owner keeps it."""

import pytest
from openpyxl import Workbook, load_workbook

from stancekit.files.manifests import read_manifest
from stancekit.model.errors import InputError
from stancekit.nodes.archive import StoredTrial
from stancekit.nodes.manifest import add_trials, require_room_for_rows

ROWS = [
    ["Participant", "Notes", "Task", "Shank", "Lumbar", "Height"],
    ["Zoë", "a, b; c", "EO", "t.csv", "s.csv", "1.6"],
]


def stored(tmp_path, subject="=Søren; 1"):
    return [StoredTrial(tmp_path / "trials" / "one", {"subject": subject, "condition": "EC"}, {})]


def assert_added(path, tmp_path):
    assert [add_trials(path, stored(tmp_path), {"height_m": 1.8}) for _ in range(2)] == [1, 0]
    old, new = read_manifest(path).trials
    assert (old.subject, old.texts["Notes"]) == ("Zoë", "a, b; c")
    assert (new.subject, new.condition, new.numbers["height_m"]) == ("=Søren; 1", "EC", 1.8)
    assert new.files["tibia"] == tmp_path / "trials" / "one" / "tibia.skr"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("separator", "ending", "last"), [(",", "\n", "\n"), (";", "\r\n", ""), ("\t", "\r\n", "\r\n")]
)
def test_a_text_manifest_keeps_its_bytes(tmp_path, encoding, separator, ending, last):
    path = tmp_path / "study.csv"
    before = (ending.join(separator.join(f'"{cell}"' for cell in row) for row in ROWS) + last).encode(encoding)
    path.write_bytes(before)
    assert_added(path, tmp_path)
    assert path.read_bytes().startswith(before)
    assert "'=Søren" in path.read_text(encoding)


def test_a_workbook_gets_text_and_one_with_formulas_is_left_alone(tmp_path):
    path, workbook = tmp_path / "study.xlsx", Workbook()
    workbook.active["A1"] = "About this study"
    sheet = workbook.create_sheet("Trials")
    for row in ROWS:
        sheet.append(row)
    workbook.save(path)
    assert_added(path, tmp_path)
    assert load_workbook(path)["Trials"]["A3"].data_type == "s"
    workbook.active["A2"] = "=1+1"
    workbook.save(path)
    with pytest.raises(InputError, match="formulas"):
        require_room_for_rows(path, {})


def test_a_manifest_that_cannot_take_the_row_is_unchanged(tmp_path):
    path = tmp_path / "study.csv"
    path.write_bytes(before := "subject,condition,sacrum,tibia\nZoë,EO,s,t\n".encode("cp1252"))
    with pytest.raises(InputError, match="no column for session"):
        require_room_for_rows(path, {"session": "2"})
    with pytest.raises(InputError, match="UTF-8"):
        add_trials(path, stored(tmp_path, "山田"), {})
    assert path.read_bytes() == before
