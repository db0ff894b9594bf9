"""Replacing the results in an output folder whole or not at all.

New files are written in full beside the old ones first. Then all the old ones move aside before any new
one moves in, so the folder never mixes two runs. A failure moves them back; after a power cut or a kill,
the next run does.
"""

import json
import os
import shutil
import stat
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from stancekit.model.errors import InputError

WORK_FOLDER = ".stancekit-writing"
LOCK_FILE = ".stancekit-lock"
LOCK_WAIT_S = 30.0


def replace_files(folder: Path, files: Mapping[str, str | bytes | None], *, protect: Iterable[Path] = ()) -> None:
    """Write `files`, keyed by relative path, into `folder`, and delete those that are None.

    Other files are left alone, and so are those that have that content already.
    """
    try:
        _refuse_collisions(folder, files, list(protect))
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            _roll_back(folder)
            try:
                _swap(folder, {name: each for name, each in files.items() if not _holds(folder / name, each)})
            finally:
                _roll_back(folder)
    except OSError as error:
        raise InputError(_failure(folder, files, error)) from None


def encoded(content: str | bytes) -> bytes:
    """The bytes that are written: UTF-8 with the line endings unchanged, on every system."""
    return content.encode("utf-8", "replace") if isinstance(content, str) else content


def _failure(folder: Path, names: Iterable[str], error: OSError) -> str:
    message = f"{folder}: the results cannot be written ({error.strerror or error}). Earlier results are kept."
    held = next((name for name in names if str(folder / name) == str(error.filename)), None)
    if isinstance(error, PermissionError) and held:  # Windows does not move a file that Excel has open
        return f"{message} If {held} is open in another program, close it."
    return message


def _refuse_collisions(folder: Path, names: Iterable[str], protect: list[Path]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file. --out needs a folder.")
    inputs = {_identity(path) for path in protect} - {None}
    for target in (folder / name for name in names):
        if target.is_dir():
            raise InputError(f"{target}: a folder has the name of a result file. Choose another --out.")
        if _identity(target) in inputs:
            raise InputError(f"{target}: this input would be overwritten by a result. Choose another --out.")


def _identity(path: Path) -> tuple[int, int] | None:
    """The same for every name and link of one file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _holds(path: Path, content: str | bytes | None) -> bool:
    with suppress(OSError):
        return content is not None and path.is_file() and path.read_bytes() == encoded(content)
    return False


def _swap(folder: Path, files: Mapping[str, str | bytes | None]) -> None:
    work = folder / WORK_FOLDER
    work.mkdir()
    for number, content in enumerate(files.values()):
        _write(work / f"new-{number}", encoded(content or b""))  # a deletion's stays here, for `_roll_back`
    _write(work / "draft", json.dumps(list(files)).encode())
    (work / "draft").replace(work / "journal")
    for number, name in enumerate(files):
        if os.path.lexists(folder / name):
            (folder / name).replace(work / f"old-{number}")
    for number, (name, content) in enumerate(files.items()):
        if content is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (work / f"new-{number}").replace(folder / name)
    (work / "journal").unlink()  # from here on the new results stand


def _roll_back(folder: Path) -> None:
    """Undo an unfinished swap, if there is one, and clear the work folder. Safe to repeat."""
    work = folder / WORK_FOLDER
    if (work / "journal").exists():
        targets = [folder / name for name in json.loads((work / "journal").read_bytes())]
        if not all(target.parent.resolve().is_relative_to(folder.resolve()) for target in targets):
            raise InputError(f"{work}: it names files outside {folder}. Look inside it, then delete it.")
        for number, target in enumerate(targets):
            if not (work / f"new-{number}").exists() and target.exists():
                target.replace(work / f"new-{number}")
        for number, target in enumerate(targets):
            if os.path.lexists(work / f"old-{number}"):
                (work / f"old-{number}").replace(target)
        (work / "journal").unlink()
    shutil.rmtree(work, ignore_errors=True)
    for kept in work.glob("old-*"):  # Windows does not delete a read-only file
        with suppress(OSError):
            if not kept.is_symlink():
                kept.chmod(stat.S_IREAD | stat.S_IWRITE)
    shutil.rmtree(work, ignore_errors=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Let two runs into one folder take turns. A lock older than the wait was left by a killed run."""
    lock = folder / LOCK_FILE
    deadline = time.monotonic() + LOCK_WAIT_S
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            with suppress(FileNotFoundError):
                if time.monotonic() > deadline or time.time() - lock.lstat().st_mtime > LOCK_WAIT_S:
                    lock.unlink()
            time.sleep(0.05)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)
