"""Remembers what a whole study was made from, so that running it again with nothing changed costs no statistics."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from stancekit.study.options import Options
from stancekit.study.running.cache import CACHE_FOLDER, code_digest, content_digest
from stancekit.study.running.runner import Attempt

_MEMO = Path(CACHE_FOLDER, "study.memo")


def study_key(manifest: Path, options: Options, attempts: Sequence[Attempt]) -> str:
    named = [Path(each) for each in (manifest, options.reference, options.retest) if each]
    tables = [(str(path), content_digest(path)) for path in named if path.is_file()]
    trials = [(each.line, each.kind, each.key, each.error) for each in attempts]
    parts = code_digest(), find_spec("spm1d") is None, tables, options, trials
    return hashlib.sha256(repr(parts).encode(errors="replace")).hexdigest()


def remember(folder: Path, key: str, files: Sequence[str], summary: dict[str, Any]) -> None:
    """A full disk costs only the reuse."""
    with suppress(OSError):
        (folder / _MEMO).parent.mkdir(exist_ok=True)
        memo = {"key": key, "files": _stamps(folder, files), "summary": summary}
        (folder / _MEMO).write_text(json.dumps(memo), encoding="utf-8")


def recall(folder: Path, key: str) -> dict[str, Any] | None:
    """The summary, if the study is the same and no one has touched its files."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        memo = json.loads((folder / _MEMO).read_bytes())
        if memo["key"] == key and memo["files"] == _stamps(folder, memo["files"]):
            return dict(memo["summary"])
    return None


def _stamps(folder: Path, files: Sequence[str]) -> dict[str, list[int]]:
    return {name: [status.st_size, status.st_mtime_ns] for name in files for status in [(folder / name).stat()]}
