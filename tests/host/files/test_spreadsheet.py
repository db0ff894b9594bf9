import csv
import datetime
import io
import locale
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stancekit import InputError
from stancekit.files.tables.typed_lists import read_cells
from stancekit.files.writing.tables import csv_table, xlsx_workbook

FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@A1", " =1", "\t=1", "a;=1+1", "a\n=1", "a\r=1", '"=1', "#N/A", "+x"]


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_starts_a_formula_whichever_separator_opens_it(delimiter):
    text = csv_table(["=name"], [[each] for each in FORMULAS])
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) for cell in row]
    assert len(cells) > len(FORMULAS)
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


def test_csv_keeps_numbers_and_ordinary_text():
    row = [-0.1 - 0.2, np.float64(2.5), np.int64(3), None, np.nan, "-5", "left; -5 mm", 'a, "b"']
    assert csv_table("abcdefgh", [row]) == 'a,b,c,d,e,f,g,h\n-0.30000000000000004,2.5,3,,,-5,left; -5 mm,"a, ""b"""\n'
    assert csv_table(["Müller"], []) == "\ufeffMüller\n"


def test_a_workbook_holds_text_as_typed_and_no_formula():
    texts = [each for each in FORMULAS if "\r" not in each]
    content = xlsx_workbook({"a/b": (["=name", "n"], [[each, -1.5] for each in [*texts, "bell\a"]])})
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    sheet = openpyxl.load_workbook(io.BytesIO(content))["a_b"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (each, "s") for each in ["=name", *texts, "bell\ufffd"]
    ]
    assert sheet["B2"].value == -1.5


@pytest.fixture
def read(tmp_path):
    def read(content):
        (path := tmp_path / "list").write_bytes(content)
        return read_cells(path, is_known=lambda name: name.lower() in ("subject", "note"), expected="subject")

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_cells_keep_their_text_and_line(read, encoding):
    cells = read('My study\r\nSubject;note;\r\n007;"two\r\nlines"\r\n;;\r\n Müller \r\n'.encode(encoding))
    assert (cells.names, cells.header_line) == (["Subject", "note"], 2)
    assert [(row.line, row.cells) for row in cells.rows] == [(3, ["007", "two\nlines"]), (6, ["Müller", ""])]


def test_a_cyrillic_code_page(read):
    name = "Иванова Мария, глаза закрыты"
    assert read(f"subject;note\n{name};проба".encode("cp1251")).rows[0].cells[0] == name


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp936", "李娜"), ("cp949", "김민수"), ("cp950", "王小明"), ("cp932", "山田太郎")]
)
def test_a_short_name_in_this_computers_own_code_page(read, monkeypatch, encoding, name):
    monkeypatch.setattr(locale, "getencoding", lambda: encoding)
    assert read(f"subject,note\n{name},1".encode(encoding)).rows[0].cells == [name, "1"]
    assert read("subject,note\nMüller,1".encode("cp1252")).rows[0].cells == ["Müller", "1"]


def test_cells_of_a_workbook(read):
    rows = [[None, None], [12.0, datetime.datetime(2024, 2, 1)], [1.75, '"a", b']]
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("trials")
    for row in [["subject", "note"], *rows]:
        sheet.append(row)
    workbook.save(content := io.BytesIO())
    found = [(row.line, row.cells) for row in read(content.getvalue()).rows]
    assert found == [(3, ["12", "2024-02-01"]), (4, ["1.75", '"a", b'])]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"a,b\n1,2", "no header"), (b"subject,note\n1,2,3", "line 2: 3 cells"), (b'subject\n"a\nb', "line 2.*never")],
)
def test_tables_that_cannot_be_read(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@settings(max_examples=100)
@given(st.text('subject,;"\n\r\0 \té', max_size=30))
def test_any_text_gives_rows_as_wide_as_the_header_or_a_message(read, text):
    try:
        cells = read(f"subject,note\n{text}".encode())
    except InputError:
        return
    assert all(len(row.cells) == len(cells.names) for row in cells.rows)
