"""Finished trials on disk, one file each, named by everything that their outcome depends on."""

import hashlib
import json
import os
import re
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from itertools import islice
from pathlib import Path

from stancekit.files.sheets import MAX_MEMBERS
from stancekit.files.text import MAX_FILE_BYTES
from stancekit.findings import Finding, Severity
from stancekit.study.kinds import Inputs, Outcome
from stancekit.version import __version__

CACHE_FOLDER = ".stancekit-cache"
CACHE_FORMAT = 1


def content_digest(path: Path) -> str:
    """Of a file and of those beside it that a reader may open too, or of a folder's listing. Raises `OSError`."""
    status = path.stat()
    if path.is_dir():
        members = sorted((each, each.stat()) for each in islice(path.rglob("*"), MAX_MEMBERS) if each.is_file())
        return repr([(str(each.relative_to(path)), facts.st_size, facts.st_mtime_ns) for each, facts in members])
    if not path.is_file() or status.st_size > MAX_FILE_BYTES:
        return ""  # the reader refuses it, and faster
    digests = []
    for each in (path, *sorted(each for each in _companions(path) if each.is_file() and each != path)):
        with each.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return " ".join(digests)


def _companions(path: Path) -> set[Path]:
    """A JSON sidecar, Motion-BIDS descriptions, and the other files of a phone's or a logger's export."""
    found = {path.with_suffix(".json")}
    if path.name.endswith("_motion.tsv"):
        stem = path.name.removesuffix("_motion.tsv")
        found |= {path.with_name(f"{stem}_channels.{end}") for end in ("tsv", "json")}
        found |= set(path.parent.parent.glob("*_scans.tsv"))
    if before := [path.name.lower()[: word.start()] for word in re.finditer("(?:total ?)?acc", path.name.lower())]:
        starts = (*(f"{start}gyr" for start in before), "gravity", "metadata", "totalacceleration")
        found |= {each for each in path.parent.iterdir() if each.name.lower().startswith(starts)}
        found |= set(path.parent.glob("meta/*"))
    return found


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
