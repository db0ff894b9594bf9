from datetime import date, datetime

import pytest
from openpyxl import Workbook

from stancekit import InputError
from stancekit.files.manifests import MAX_TRIALS, read_manifest
from stancekit.files.manifests.conditions import SOT, condition_code, recognise_conditions
from stancekit.files.manifests.dates import parse_dates

CLEAN = """subject,group,date,condition,trial,fall,plate,height_m,berg
Zoë,patient,2024-03-25,HS-EO,1,no,data/a.txt,1.72,48.5
Zoë,patient,2024-04-02,HS-EO,1,yes,data/b.txt,1.72,50
"""


@pytest.fixture
def read(tmp_path):
    def run(text, encoding="utf-8", **options):
        (path := tmp_path / "manifest.csv").write_bytes(text.encode(encoding))
        return read_manifest(path, **options)

    return run


def facts(manifest):
    return [
        (t.subject, t.group, t.date, t.visit, t.repeat, t.fall, t.files, t.numbers["height_m"], t.numbers["berg"])
        for t in manifest.trials
    ]


@pytest.mark.parametrize(
    ("code", "spellings"),
    {
        "HS-EO": "HS-EO|hseo|EO|eyes open|firm_eo|Open Rigid|hard surface, eyes open|mCTSIB 1|OR|no foam EO",
        "HS-EC": "EC|EC firm|Eyes closed on a firm surface|floor-closed|CR",
        "FS-EO": "FS‑EO|EOF|foam_open|Foam, eyes open|soft EO|unstable open",
        "FS-EC": "ECF|FoamEC|closed foam|eyes closed + foam|mctsib4",
        "SOT3": "SOT 3|sot_c3|SOT condition 3|sway-referenced surround",
        "SOT5": "sot05|eyes closed, sway-referenced support",
        "SOT6": "SOT-6|moving floor and moving surround",
        None: "tandem|foam|FEO|open closed|SOT7|mctsib5|3|one leg eyes open|walk",
    }.items(),
)
def test_spellings_of_conditions(code, spellings):
    assert {each: condition_code(each) for each in spellings.split("|")} == dict.fromkeys(spellings.split("|"), code)


def test_conditions_keep_the_users_commonest_spelling_in_protocol_order():
    found = recognise_conditions(["tandem", "ECF", "foam closed", "foam closed", "EO", "Tandem"])
    assert found.labels == ("EO", "foam closed", "tandem")
    assert found.by_spelling["ECF"] == "foam closed"


def test_bare_numbers_are_the_sot_only_where_they_cannot_be_the_foam_protocol():
    assert tuple(recognise_conditions(f"C{number}" for number in range(1, 7)).codes.values()) == SOT
    four = recognise_conditions("1234")
    assert not four.codes
    assert "SOT4" in four.findings[0].advice


@pytest.mark.parametrize(
    "text",
    [
        *["2024-03-25", "2024/3/25", "20240325", "25.03.2024", "25/3/24", "3/25/2024", "25-Mar-24", "45376"],
        *["March 25th, 2024", "Monday, 25 March 2024", "25. März 2024", "lunes 25 de marzo de 2024", "2024年3月25日"],
        *["2024-03-25T14:30:00Z", "3/25/2024 2:30 PM", "2024-03-25 14:30:05.5+01:00", "25MAR2024"],
    ],
)
def test_spellings_of_dates(text):
    assert parse_dates({2: text}, where="m.csv") == {2: date(2024, 3, 25)}


def test_day_and_month_are_settled_by_the_column_the_header_or_the_option(read):
    text = "subject,condition,{},sway\na,EO,03/04/2024,1\n"
    with pytest.raises(InputError, match=r"line 2.*4 March 2024 or 3 April 2024.*--date-order dmy or mdy"):
        read(text.format("date"))
    assert read(text.format("date") + "a,EO,13/04/2024,1").trials[0].date == date(2024, 4, 3)
    assert read(text.format("Date (MM/DD/YYYY)")).trials[0].date == date(2024, 3, 4)
    assert read(text.format("date"), date_order="dmy").trials[0].date == date(2024, 4, 3)
    with pytest.raises(InputError, match=r"line 4.*does not fit"):
        read(text.format("date") + "a,EO,13/04/2024,1\na,EO,04/14/2024,1")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN.replace(",", ";").replace("1.72", "1,72").replace("48.5", "48,5").replace("\n", ";;\r\n"), "cp1252"),
        (CLEAN.replace("berg\n", "berg\n,,,,,,,m,points\n").replace("1.72", "１．７２"), "utf-8"),
        ("Balance study\n\n" + CLEAN.replace(",", "\t").replace("/", "\\") + "\t\t\n", "utf-16"),
        (
            CLEAN.replace("subject,", "Participant ID,").replace("height_m", "Height (cm)").replace("1.72", "172"),
            "utf-8-sig",
        ),
        (CLEAN.replace("1.72", "172 cm").replace(",1,", ",1.0,").replace("yes", "TRUE").replace(",no,", ",,"), "utf-8"),
        (CLEAN.replace("ë,patient,2024-04", "ë , ,2024-04").replace("b.txt,1.72", "b.txt,n/a"), "utf-8"),
    ],
)
def test_a_manifest_as_people_save_it_reads_like_the_clean_one(read, text, encoding):
    assert facts(read(text, encoding)) == facts(read(CLEAN))


def test_a_workbook_reads_like_the_csv(read, tmp_path):
    workbook = Workbook()
    workbook.active.append(["Notes come first"])
    sheet = workbook.create_sheet("trials")
    sheet.append(CLEAN.split("\n")[0].split(","))
    sheet.append(["Zoë", "patient", datetime(2024, 3, 25, 9, 30), "HS-EO", 1, False, "data/a.txt", 1.72, 48.5])
    sheet.append(["Zoë", "patient", date(2024, 4, 2), "HS-EO", 1, True, "data/b.txt", 1.72, 50])
    workbook.save(tmp_path / "manifest.xlsx")
    assert facts(read_manifest(tmp_path / "manifest.xlsx")) == facts(read(CLEAN))
    assert facts(read(CLEAN))[1] == (
        "Zoë",
        "patient",
        date(2024, 4, 2),
        2,
        1,
        True,
        {"plate": tmp_path / "data/b.txt"},
        1.72,
        50,
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a.txt,1.72", "a.txt,172", "line 2, column height_m: 172 is outside.*height_cm"),
        ("a.txt,1.72", "a.txt,tall", "line 2, column height_m: 'tall' is not a number"),
        ("yes", "nearly", "line 3, column fall"),
        ("2024-04-02", "2024-03-25", "lines 2 and 3: both are trial 1 of Zoë"),
        ("2024-04-02", "2024-02-30", "line 3: '2024-02-30' is not a date"),
        ("2024-04-02,HS-EO", "2024-04-02,", "line 3: the condition is empty"),
        ("Zoë,patient,2024-04", "Zoë,control,2024-04", "lines 2 and 3: Zoë is in both"),
        ("Zoë,patient,2024-04", ",patient,2024-04", "line 3: the subject is empty"),
        ("subject,", "who,", "no subject column"),
        ("berg", "Group", "two columns are named 'group'"),
    ],
)
def test_faults_name_their_place(read, old, new, message):
    with pytest.raises(InputError, match=f"manifest.csv.*{message}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [("1,234|2,5", [1.234, 2.5]), ("1,234|2.5", [1234, 2.5]), ("1.234|2,5", [1234, 2.5]), ("(8.5)|3-", [-8.5, -3])],
)
def test_a_tables_own_decimal_mark_settles_its_thousands(read, cells, numbers):
    manifest = read("subject;condition;sway\n" + "".join(f"a;EO;{cell}\n" for cell in cells.split("|")))
    assert [trial.numbers["sway"] for trial in manifest.trials] == numbers


def test_too_many_rows_are_refused(read):
    with pytest.raises(InputError, match="limit"):
        read("subject,condition,sway\n" + "a,EO,1\n" * (MAX_TRIALS + 1))


@pytest.mark.parametrize(
    "sessions", ["pre|post|follow-up", "2|9|10", "T0|T1|T2", "baseline|6 weeks|3 months", "25/3/2024|2/4/2024|1/1/2025"]
)
def test_sessions_are_ordered_by_their_names(read, sessions):
    rows = "".join(f"a,EO,{session},1\n" for session in reversed(sessions.split("|")))
    assert [trial.visit for trial in read("subject,condition,session,sway\n" + rows).trials] == [3, 2, 1]


def test_dates_order_sessions_and_a_protocol_may_span_days(read):
    named = read("subject,condition,session,date,sway\na,EO,off,2024-05-01,1\na,EO,on,2024-04-01,1\nb,EO,off,,1")
    assert [trial.visit for trial in named.trials] == [2, 1, 2]
    dated = read("subject,condition,date,sway\na,EO,2024-05-01,1\na,EC,2024-05-02,1\na,EO,2024-05-03,1")
    assert [trial.visit for trial in dated.trials] == [1, 1, 2]


def test_a_missing_trial_leaves_a_gap_unless_trials_are_numbered_through(read):
    def repeats(rows):
        return [trial.repeat for trial in read("subject,trial,condition\n" + rows.replace(" ", ",EO\n")).trials]

    assert repeats("a,1 a,2 a,3 b,3 b,1 ") == [1, 2, 3, 3, 1]
    assert repeats("a,7 a,10 b,12 b,11 ") == [1, 2, 2, 1]
