"""The output folder of one trial."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from stancekit.files.results import result_files
from stancekit.files.writing.folder import replace_files
from stancekit.model.errors import InputError
from stancekit.model.result import Result
from stancekit.plate.analysis import PlateResult
from stancekit.standing.analysis import StandingResult

if TYPE_CHECKING:
    from stancekit.walking.analysis import GaitResult

_ONE_INPUT = ("sacrum", "tibia", "plate", "versus", "targets", "markers")
_SEVERAL_INPUTS = ("sacrum_files", "tibia_files")


def save(result: "StandingResult | PlateResult | GaitResult", folder: str | PathLike[str]) -> Path:
    """Write report.html, result.json and signals.csv, all or none, and return the report's path.

    Other files in the folder are left alone, and the trial's own recordings are never overwritten.
    """
    files = result_files(result, _report(result))
    inputs = [result.settings[key] for key in _ONE_INPUT if result.settings.get(key)]
    inputs += [path for key in _SEVERAL_INPUTS for path in result.settings.get(key) or ()]
    replace_files(Path(folder), files, protect=map(Path, inputs))
    return Path(folder) / "report.html"


def _report(result: Result) -> str:
    # Imported here because Matplotlib is slow to load.
    if isinstance(result, StandingResult):
        from stancekit.report.standing.page import standing_report

        return standing_report(result)
    if isinstance(result, PlateResult):
        from stancekit.report.plate.page import plate_report

        return plate_report(result)

    from stancekit.walking.analysis import GaitResult  # it brings scipy.signal, which the others do without

    if isinstance(result, GaitResult):
        from stancekit.report.walking.page import walking_report

        return walking_report(result)
    raise InputError(
        "save takes the result of analyze, analyze_plate or gait. A study is saved with save_study, "
        "and a loaded result lacks what its report is drawn from."
    )
