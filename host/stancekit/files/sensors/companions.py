"""The other files that are read together with a recording's own."""

import re
from functools import lru_cache
from pathlib import Path, PurePosixPath

from stancekit.files.sensors.interface import QUANTITY_WORDS, Context
from stancekit.files.sensors.makers import bids, sensor_logger
from stancekit.files.tables.sources import Bundle, is_hidden, open_folder

ACC_WORD = re.compile(f"(?:total ?)?{QUANTITY_WORDS['acc']}")
_GYRO_WORD = re.compile(QUANTITY_WORDS["gyr"])
_RATE_IN_NAME = re.compile(r"[\d.]+ ?hz")
_WHOLE_RECORDINGS = ("*.[sS][kK][rR]", "*.[hH]5", "*_motion.tsv", "motion/*_motion.tsv", "sub-*/**/*_motion.tsv")


def gyro_names(context: Context) -> list[str]:
    """The files that are named like an accelerometer's, as Gyroscope.csv is like Accelerometer.csv."""
    own = PurePosixPath(context.name).name.lower()
    for wanted in dict.fromkeys([own, own.replace("uncalibrated", "")]):
        for key in _name_keys(wanted, ACC_WORD):
            if found := _gyros_by_key(context.bundle(), context.folder).get(key):
                return found
    return []


def whole_recordings(folder: Path) -> list[Path]:
    """The files in a folder that are no plain tables. Where there are any, its tables are not read."""
    found = {path for pattern in _WHOLE_RECORDINGS for path in folder.glob(pattern) if not is_hidden(path.name)}
    return sorted(found, key=Path.as_posix)


def files_read_with(path: Path) -> list[Path]:
    """Every existing file that reading `path` may open, itself included."""
    if path.is_dir():
        own = whole_recordings(path) or [path / name for name in open_folder(path)]
    else:
        bundle = open_folder(path.parent)
        context = Context(path.name, lambda: bundle)
        beside = [context.beside().get(name) for name in ("meta/time.csv", *sensor_logger.COMPANIONS)]
        own = [path, *(path.parent / name for name in (*gyro_names(context), *beside) if name)]
    described = (each for member in own for each in (member.with_suffix(".json"), *bids.descriptions(member)))
    return [each for each in dict.fromkeys((*own, *described)) if each.is_file()]


@lru_cache(maxsize=16)
def _gyros_by_key(bundle: Bundle, folder: str) -> dict[tuple[str, str], list[str]]:
    found: dict[tuple[str, str], list[str]] = {}
    for short, name in bundle.below(folder).items():
        for key in _name_keys(short, _GYRO_WORD):
            found.setdefault(key, []).append(name)
    return found


def _name_keys(name: str, word: re.Pattern[str]) -> list[tuple[str, str]]:
    """What stands before and after each naming of the quantity."""
    name = _RATE_IN_NAME.sub("", name)
    return [(name[: match.start()], name[match.end() :]) for match in word.finditer(name)]
