"""The download folder: a folder for each trial, with sacrum.skr and tibia.skr in it.

A log is known by its content, so folders may be renamed or sorted into others. Nothing that a node says is used in a
path unless it has been reduced to letters and digits.
"""

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from stancekit.model.errors import InputError
from stancekit.nodes.node import ROLES
from stancekit.nodes.service import Fingerprint
from stancekit_core import log
from stancekit_core.log_reading import intact_blocks

PARTIAL_FOLDER = ".partial"
UNREADABLE_FOLDER = "unreadable"
FLASH_BYTES = 16_000_000  # the most that a node has, so no log is larger
REPORT = "report.html"
_RESULTS = (REPORT, "result.json", "signals.csv")
_SLUG_CHARACTERS = 24


@dataclass(frozen=True)
class StoredTrial:
    """`header` and `result` are the sacrum's, if its half is here."""

    folder: Path
    header: Mapping[str, Any]
    result: Mapping[str, Any] | None

    def path(self, role: str) -> Path:
        return self.folder / f"{role}.skr"

    @property
    def missing_roles(self) -> list[str]:
        return [role for role in ROLES if not self.path(role).exists()]

    @property
    def report(self) -> Path | None:
        return path if (path := self.folder / REPORT).exists() else None

    @property
    def awaits_report(self) -> bool:
        return not (self.missing_roles or self.report)

    @property
    def is_valid(self) -> bool:
        return self.result is not None and not self.result.get("problem")


def stored_trial(folder: Path) -> StoredTrial:
    content = next(path for role in ROLES if (path := folder / f"{role}.skr").exists()).read_bytes()
    return StoredTrial(folder, _json_block(content, log.HEADER) or {}, _json_block(content, log.RESULT))


def local_start(header: Mapping[str, Any]) -> datetime | None:
    """When the trial began in this computer's time zone, if the node knew."""
    try:
        return datetime.fromisoformat(header["started"]).astimezone()
    except (KeyError, TypeError, ValueError, OverflowError, OSError):
        return None


class Archive:
    """`set_aside` lists the files that made way for the logs received, under their new names."""

    def __init__(self, folder: Path) -> None:
        try:
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder}: this is a file. --out needs a folder.")
        except OSError as error:
            raise InputError(f"{folder}: this cannot be the download folder ({error.strerror}).") from None
        self.folder = folder
        self.set_aside: list[Path] = []
        self._sizes: dict[Path, int] = {}
        for path in sorted(folder.rglob("*.skr")):
            with suppress(OSError):
                if path.is_file() and path.stat().st_size <= FLASH_BYTES:
                    self._sizes[path] = path.stat().st_size

    def require_writable(self) -> None:
        with self._writing():
            (self.folder / PARTIAL_FOLDER).mkdir(parents=True, exist_ok=True)
        self._tidy()

    def copy_of(self, wanted: Fingerprint) -> Path | None:
        """A file that holds exactly this, as read just now."""
        for path, size in self._sizes.items():
            with suppress(OSError):
                if size == wanted.size_bytes and Fingerprint.of(path.read_bytes()) == wanted:
                    return path
        return None

    def bytes_held(self, wanted: Fingerprint) -> int:
        """How much an interrupted download left."""
        try:
            return min(self._partial(wanted).stat().st_size, wanted.size_bytes)
        except OSError:
            return 0

    def receive(self, wanted: Fingerprint, rest: Iterable[bytes]) -> Path | None:
        """Add the rest of a log and file it. None, and nothing kept, if the whole is not what was wanted."""
        partial = self._partial(wanted)
        with self._writing():
            partial.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("ab") as file:
                for piece in rest:
                    file.write(piece)
                    file.flush()
                os.fsync(file.fileno())
            content = partial.read_bytes()
            if Fingerprint.of(content) != wanted:
                partial.unlink()
                return None
            target = self._place(content, wanted)
            target.parent.mkdir(exist_ok=True)
            # Results made without this log no longer hold. They go first, so that a crash leaves none beside it.
            for outdated in (*(target.with_name(name) for name in _RESULTS), target):
                if outdated.is_file():
                    self._put_aside(outdated)
            partial.replace(target)
            _sync_folders(target.parent, self.folder)
        self._sizes[target] = wanted.size_bytes
        self._tidy()
        return target

    def _put_aside(self, path: Path) -> None:
        """Nothing here is ours to delete."""
        digest = Fingerprint.of(path.read_bytes()).sha256
        self.set_aside.append(path.replace(path.with_name(f"{path.name}.{digest[:8]}.replaced")))

    def _partial(self, wanted: Fingerprint) -> Path:
        return self.folder / PARTIAL_FOLDER / wanted.sha256

    def _place(self, content: bytes, wanted: Fingerprint) -> Path:
        header = _json_block(content, log.HEADER) or {}
        trial, role = header.get("trial"), header.get("role")
        if role not in ROLES or not (isinstance(trial, str) and re.fullmatch("[0-9a-f]{16}", trial)):
            return self.folder / UNREADABLE_FOLDER / f"{wanted.sha256[:16]}.skr"
        for path in self._sizes:
            beside = path.with_name(f"{role}.skr")
            if path.stem in ROLES and _trial_of(path) == trial and _trial_of(beside) in (None, trial):
                return beside
        start = local_start(header)
        labels = (start and f"{start:%Y-%m-%d_%H%M%S}", _slug(header.get("subject")), _slug(header.get("condition")))
        stem = "".join(f"{label}_" for label in labels if label) or "trial_"
        is_taken = any(
            _trial_of(path) not in (None, trial) for path in (self.folder / (stem + trial[:8])).glob("*.skr")
        )
        return self.folder / (stem + (trial if is_taken else trial[:8])) / f"{role}.skr"

    def _tidy(self) -> None:
        with suppress(OSError):  # unless another log is half here
            (self.folder / PARTIAL_FOLDER).rmdir()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.folder}: logs cannot be written here ({error.strerror or error}). They are still on the "
                "node. Make room, or choose another --out."
            ) from None


def _json_block(content: bytes, wanted: int) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        for kind, payload in intact_blocks(content):
            if kind == wanted and isinstance(fields := json.loads(payload), dict):
                return fields
    return None


def _trial_of(path: Path) -> object:
    try:
        return (_json_block(path.read_bytes(), log.HEADER) or {}).get("trial")
    except OSError:
        return None


def _slug(text: object) -> str:
    return (
        re.sub(r"\W+", "-", unicodedata.normalize("NFC", text))[:_SLUG_CHARACTERS].strip("-")
        if isinstance(text, str)
        else ""
    )


def _sync_folders(*folders: Path) -> None:
    """So that a copy's name survives a power cut, once the node's has been erased. Windows has no such call."""
    for folder in folders:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
