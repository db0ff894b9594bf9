"""Files that are too large or damaged get a message, quickly, and never a traceback."""

import random
import zipfile
from contextlib import suppress

import h5py
import openpyxl
import pytest

from stancekit import InputError, analyze, analyze_plate, export_files, inspect_file, read_recording
from stancekit.files.tables import sources as sheets
from stancekit.files.tables import xlsx as workbook
from tests.support import makers, plates
from tests.support.makers import MAKERS, known, put

INSERTS = [*'\0\n\t ,;.-"#e9_x:()[', "", "٣", "nan", "1e308", "-1e19", "1e-320", "0", "\n\n", "time", "acc_x", "0 Hz"]


def test_a_workbook_is_refused_by_the_size_that_it_unpacks_to(tmp_path):
    with zipfile.ZipFile(path := makers.workbook(tmp_path, known()), "a") as archive:
        archive.writestr("xl/worksheets/sheet9.xml", "0")
        archive.getinfo("xl/worksheets/sheet9.xml").file_size = 600_000_000
    with pytest.raises(InputError, match="unpacks to 600 MB, over the limit of 500 MB"):
        read_recording(path)


def test_one_far_cell_does_not_blow_a_workbook_up(tmp_path):
    rows = [["time_s", "acc_x"], [None] * 16_000 + [1], *[[1]] * 2000]
    with pytest.raises(InputError, match="20,000,000 cells"):
        read_recording(makers.as_workbook(tmp_path / "a.xlsx", {"a": rows}))


def test_too_many_lines(tmp_path):
    with pytest.raises(InputError, match="10,000,000 lines"):
        read_recording(put(tmp_path / "a.csv", "a" + "\n" * (sheets.MAX_LINES + 1)))


@pytest.mark.parametrize(("limit", "message"), [("MAX_ROWS", "100 rows"), ("MAX_CELLS", "100 cells")])
def test_a_long_worksheet_is_refused_before_it_is_parsed(tmp_path, monkeypatch, limit, message):
    path = makers.workbook(tmp_path, known())
    monkeypatch.setattr(workbook, limit, 100)
    monkeypatch.setattr(openpyxl, "load_workbook", lambda *_, **__: pytest.fail("the workbook was parsed"))
    with pytest.raises(InputError, match=message):
        read_recording(path)


@pytest.mark.parametrize(
    ("stand_in", "message"),
    [
        (lambda group, _: group.create_dataset("Time", (10**11,), "u8", compression="gzip"), "20,000,000 samples"),
        (lambda group, other: group.update(Time=h5py.ExternalLink(other, "Sensors/XI-0/Time")), "missing"),
        (lambda group, other: group.create_dataset("Time", (9,), "u8", external=[(other, 0, 72)]), "another file"),
        (lambda group, _: group.update(Time=[1, 2, 3]), "200 samples, but 3 sample times"),
        (lambda group, _: group.update(Time="soon"), "not the table of numbers"),
    ],
)
def test_an_hdf5_dataset_is_checked_before_it_is_read(tmp_path, stand_in, message):
    other = makers.apdm_h5(tmp_path, known()).rename(tmp_path / "other.h5")
    with h5py.File(path := makers.apdm_h5(tmp_path, known()), "a") as file:
        del file["Sensors/XI-0/Time"]
        stand_in(file["Sensors/XI-0"], str(other))
    with pytest.raises(InputError, match=message):
        read_recording(path)


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(min(len(content), chance.choice([200, 600, 10**6])) or 1)
        kind = chance.random()
        if kind < 0.1:
            content = content[:at]
        elif kind < 0.3:
            rows = content.split(b"\n")
            rows.insert(
                chance.randrange(len(rows)), rows.pop(chance.randrange(min(len(rows), 8))) * chance.randrange(2)
            )
            content = b"\n".join(rows)
        else:
            inserted = chance.choice(INSERTS).encode()
            content = content[:at] + inserted + content[at + chance.choice([0, len(inserted), 12]) :]
    return content


def outcomes(path, jobs, rounds, seed):
    """Damage one of the files around `path` at a time. Returns how many runs gave a result."""
    chance, results = random.Random(seed), 0
    root = path.parents[2] if "sub-" in path.name else path if path.is_dir() else path.parent
    files = [path] if path.suffix == ".zip" else sorted(each for each in root.rglob("*") if each.is_file())
    for _ in range(rounds):
        clean = (file := chance.choice(files)).read_bytes()
        file.write_bytes(damaged(clean, chance))
        for job in jobs:
            with suppress(InputError):
                job(path)
                results += 1
        file.write_bytes(clean)
    return results


ROUNDS = pytest.mark.parametrize("rounds", [12, pytest.param(300, marks=pytest.mark.sweep)])


@ROUNDS
@pytest.mark.parametrize("write", MAKERS, ids=lambda write: write.__name__)
def test_damage_to_a_sensors_file(write, rounds, tmp_path):
    (folder := tmp_path / "in").mkdir()
    jobs = [
        lambda path: inspect_file(path).to_json(),
        lambda path: analyze(path, sacrum_forward="+x").to_json(),
        lambda path: export_files([path], tmp_path / "out", to="bids", overwrite=True),
    ]
    path = write(folder, known(0.3 if write is makers.workbook else 3.2))
    jobs = jobs if rounds > 100 else jobs[:2]
    assert outcomes(path, jobs, rounds, write.__name__) < rounds * len(jobs)


@ROUNDS
@pytest.mark.parametrize("write", plates.TABLES, ids=lambda write: write.__name__)
def test_damage_to_a_plates_file(write, rounds, tmp_path):
    jobs = [lambda path: inspect_file(path).to_json(), lambda path: analyze_plate(path).to_json()]
    assert outcomes(write(tmp_path, *plates.ellipse(4, 25)), jobs, rounds, write.__name__) < rounds * len(jobs)
