import errno
import itertools
import os
import shutil
import stat
from pathlib import Path

import numpy as np
import pytest

import stancekit
from stancekit import InputError
from stancekit.files.writing import folder as output
from stancekit.files.writing.folder import replace_files
from tests.support.trials import assess, worn_pair

OLD = {"a.txt": "old a", "deep/b.txt": "old b", "gone.txt": "old d"}
NEW = {"a.txt": "new a", "deep/b.txt": "new b", "c.txt": "new c"}
CHANGES = {"gone.txt": None, **NEW}
OPERATIONS = 12  # five files written, the journal and three old files moved, and three new ones
OWN = {"notes.txt": "the user's"}


def content(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


def before_each_operation(monkeypatch, action):
    def wrap(original):
        def wrapped(*arguments):
            action()
            return original(*arguments)

        return wrapped

    monkeypatch.setattr(os, "fsync", wrap(os.fsync))
    monkeypatch.setattr(Path, "replace", wrap(Path.replace))


@pytest.fixture
def folder(tmp_path):
    replace_files(tmp_path / "out", OLD | OWN)
    return tmp_path / "out"


def test_results_are_replaced_and_other_files_stay(folder):
    replace_files(folder, CHANGES)
    assert content(folder) == NEW | OWN


@pytest.mark.parametrize("failing", range(OPERATIONS))
@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_at_any_operation_keeps_the_old_results(folder, monkeypatch, failing, fault):
    operations = itertools.count()

    def fail():
        if next(operations) == failing:
            raise fault

    before_each_operation(monkeypatch, fail)
    with pytest.raises(InputError if isinstance(fault, OSError) else KeyboardInterrupt):
        replace_files(folder, CHANGES)
    assert content(folder) == OLD | OWN


def test_a_kill_at_any_operation_never_mixes_runs_and_is_undone_by_the_next(folder, tmp_path, monkeypatch):
    snapshots = []
    with monkeypatch.context() as patch:
        before_each_operation(patch, lambda: snapshots.append(shutil.copytree(folder, tmp_path / str(len(snapshots)))))
        replace_files(folder, CHANGES)
    assert len(snapshots) == OPERATIONS
    monkeypatch.setattr(output, "LOCK_WAIT_S", 0)
    for snapshot in snapshots:
        assert len({text[:3] for name, text in content(snapshot).items() if name in CHANGES}) <= 1
        replace_files(snapshot, {})
        assert content(snapshot) == OLD | OWN


def test_a_file_that_windows_holds_open_is_named(folder, monkeypatch):
    def move(path, target, original=Path.replace):
        if path == folder / "deep/b.txt":
            raise PermissionError(errno.EACCES, "It is being used by another process", str(path))
        return original(path, target)

    monkeypatch.setattr(Path, "replace", move)
    with pytest.raises(InputError, match=r"If deep/b\.txt is open in another program"):
        replace_files(folder, CHANGES)
    assert content(folder) == OLD | OWN


def test_a_read_only_file_that_windows_does_not_delete_blocks_no_later_run(folder, monkeypatch):
    def unlink(path, *, dir_fd=None, original=os.unlink):
        if not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWRITE:
            raise PermissionError(errno.EACCES, "Access is denied", path)
        original(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", unlink)
    (folder / "a.txt").chmod(stat.S_IREAD)
    for _ in range(2):
        replace_files(folder, CHANGES)
    assert content(folder) == NEW | OWN


def test_collisions_are_refused(folder):
    with pytest.raises(InputError, match="needs a folder"):
        replace_files(folder / "a.txt", NEW)
    with pytest.raises(InputError, match="a folder has the name"):
        replace_files(folder, {"deep": ""})
    with pytest.raises(InputError, match="input would be overwritten"):
        replace_files(folder, NEW, protect=[folder / "deep" / ".." / "a.txt"])
    assert content(folder) == OLD | OWN


def test_a_saved_result_opens_whole(tmp_path):
    result = assess(*worn_pair(duration_s=20), mass_kg=None)
    stancekit.save(result, tmp_path)
    loaded = stancekit.load_result(tmp_path)
    assert loaded.to_dict() == result.to_dict()
    assert loaded.findings == result.findings
    assert list(loaded.signals) == list(result.signals)
    for name, values in result.signals.items():
        np.testing.assert_allclose(loaded.signals[name], values, rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"), [("{", "not valid JSON"), ("[]", "not a stancekit"), ('{"format": 99}', "newer")]
)
def test_other_files_are_not_results(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=message):
        stancekit.load_result(tmp_path / "result.json")
