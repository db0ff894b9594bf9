"""Finished trials on disk, one file each, named by everything that their outcome depends on."""

import hashlib
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from pathlib import Path

import stancekit
import stancekit_core
from stancekit.files.sensors.companions import files_read_with
from stancekit.files.tables.decoding import MAX_FILE_BYTES
from stancekit.model.findings import Finding, Severity
from stancekit.study.running.outcome import Inputs, Outcome
from stancekit.version import __version__

CACHE_FOLDER = ".stancekit-cache"
CACHE_FORMAT = 1


def content_digest(path: Path) -> str:
    """Of a file or a folder's recordings, and of the files that a reader may open with them. Raises `OSError`."""
    path.stat()
    files = files_read_with(path)
    if sum(each.stat().st_size for each in files) > MAX_FILE_BYTES:  # most readers refuse these, and quickly
        return repr([(each.resolve(), each.stat().st_size, each.stat().st_mtime_ns) for each in files])
    digests = [each.relative_to(path).as_posix() for each in files if path in each.parents]  # they name the sensors
    for each in files:
        with each.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return repr(digests)


@cache
def code_digest() -> str:
    """The version alone would let an edited checkout reuse the numbers of the code before the edit."""
    digest = hashlib.sha256(f"{__version__} {CACHE_FORMAT} {version('numpy')} {version('scipy')}".encode())
    for package in (Path(each.__file__ or "").parent for each in (stancekit, stancekit_core)):
        for source in sorted(package.rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()


def outcome_key(kind: str, inputs: Inputs, contents: Mapping[str, str]) -> str:
    """`contents` has the digest of each of the files. Their names count too, since some readers go by them."""
    names = {column: path.name for column, path in inputs.files.items()}
    parts = code_digest(), kind, contents, names, inputs.numbers, inputs.texts
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def load(folder: Path, key: str) -> Outcome | None:
    """None where there is no entry, or a damaged one."""
    try:
        stored = json.loads((folder / f"{key}.json").read_bytes())
        findings = tuple(
            Finding(**each | {"severity": Severity(each["severity"]), "measures": tuple(each["measures"])})
            for each in stored["findings"]
        )
        return Outcome(**stored | {"findings": findings})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def store(folder: Path, key: str, outcome: Outcome) -> None:
    """Whole or not at all. A full disk costs only the reuse."""
    draft = folder / f"{key}.{os.getpid()}.part"
    with suppress(OSError):
        draft.write_text(json.dumps(asdict(outcome)), encoding="utf-8")
        draft.replace(folder / f"{key}.json")
