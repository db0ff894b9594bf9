"""Finished trials on disk, one file each, named by everything that their outcome depends on."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from stancekit.findings import Finding, Severity
from stancekit.study.kinds import Inputs, Outcome
from stancekit.version import __version__

CACHE_FOLDER = ".stancekit-cache"
CACHE_FORMAT = 1


def content_digest(path: Path) -> str:
    """Of a file's bytes, or of a folder's files. Raises `OSError`."""
    if path.is_dir():
        listed = [(each.name, content_digest(each)) for each in sorted(path.iterdir()) if each.is_file()]
        return hashlib.sha256(json.dumps(listed).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_digest() -> str:
    """The version alone would let an edited checkout reuse the numbers of the code before the edit."""
    digest = hashlib.sha256(f"{__version__} {CACHE_FORMAT}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()


def outcome_key(kind: str, inputs: Inputs) -> str:
    """Raises `OSError` where a file cannot be read."""
    contents = {column: content_digest(path) for column, path in inputs.files.items()}
    parts = code_digest(), kind, contents, inputs.numbers, inputs.texts
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def load(folder: Path, key: str) -> Outcome | None:
    """None where there is no entry, or a damaged one."""
    try:
        stored = json.loads((folder / f"{key}.json").read_bytes())
        findings = tuple(Finding(**each | {"severity": Severity(each["severity"])}) for each in stored["findings"])
        return Outcome(**stored | {"findings": findings})
    except (OSError, ValueError, KeyError, TypeError):
        return None


def store(folder: Path, key: str, outcome: Outcome) -> None:
    """Whole or not at all. A full disk costs only the reuse."""
    draft = folder / f"{key}.{os.getpid()}.part"
    with suppress(OSError):
        draft.write_text(json.dumps(asdict(outcome)), encoding="utf-8")
        draft.replace(folder / f"{key}.json")
