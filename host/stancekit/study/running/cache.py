"""Finished trials on disk, one file each, named by everything that their outcome depends on."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path

import stancekit
import stancekit_core
from stancekit.files.sheets import file_names, open_folder
from stancekit.files.text import MAX_FILE_BYTES
from stancekit.findings import Finding, Severity
from stancekit.study.kinds import Inputs, Outcome
from stancekit.version import __version__

CACHE_FOLDER = ".stancekit-cache"
CACHE_FORMAT = 1
_FOLDER_PATTERNS = ("*.skr", "*.h5", "motion/*_motion.tsv", "sub-*/**/*_motion.tsv")
_QUANTITY_WORDS = re.compile(r"[\d.]+ ?hz|uncalibrated|(?:total ?)?acc(?:el(?:eration|erometer)?)?|gyr(?:o(?:scope)?)?")


def content_digest(path: Path) -> str:
    """Of a file or a folder's recordings, and of the files that a reader may open with them. Raises `OSError`."""
    path.stat()
    if path.is_dir():
        own = {path / name for name in open_folder(path)} | {each for at in _FOLDER_PATTERNS for each in path.glob(at)}
        names = sorted(each.relative_to(path).as_posix() for each in own)  # they say which sensor is which
        others = {each for member in own for each in _descriptions(member)}
    else:
        own, names, others = {path}, [], _descriptions(path) | _rest_of_export(path)
    files = [each for each in (*sorted(own), *sorted(others - own)) if each.is_file()]
    if sum(each.stat().st_size for each in files) > MAX_FILE_BYTES:  # most readers refuse these, and quickly
        return repr([(each.resolve(), each.stat().st_size, each.stat().st_mtime_ns) for each in files])
    digests = []
    for each in files:
        with each.open("rb") as file:
            digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return repr([*names, *digests])


def _descriptions(path: Path) -> set[Path]:
    """A JSON sidecar, and the files of a Motion-BIDS recording, for which any of its three may stand."""
    found = {path.with_suffix(".json")}
    if path.name.endswith(("_motion.tsv", "_motion.json", "_channels.tsv")):
        own = set(path.name.split("_"))
        found.add(path.with_name(f"{path.name.rpartition('_')[0]}_motion.tsv"))
        for folder in path.absolute().parents[:4]:  # BIDS lets a description stand further up
            described = (each for kind in ("motion.json", "channels.*") for each in folder.glob(f"*_{kind}"))
            found |= {each for each in described if set(each.name.split("_")[:-1]) <= own}
            found |= set(folder.glob("sub-*_scans.tsv"))
    return found


def _rest_of_export(path: Path) -> set[Path]:
    """A phone's metadata and, for a lone accelerometer, its gravity and the gyroscope that is named like it."""
    found = {path.with_name("Metadata.csv"), path.with_name("metadata.csv"), *path.parent.glob("meta/*")}
    if "acc" in path.name.lower():
        rest = _without_quantity(path.name.lower())
        for each in file_names(path.parent):
            name = each.lower()
            if name in ("gravity.csv", "metadata.csv") or ("gyr" in name and _without_quantity(name) == rest):
                found.add(path.with_name(each))
    return found


@lru_cache(maxsize=50_000)  # each trial asks about every file in its folder
def _without_quantity(name: str) -> str:
    return _QUANTITY_WORDS.sub("", name)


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
