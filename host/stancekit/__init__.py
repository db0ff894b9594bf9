"""Balance assessment from inertial sensors.

Names load on first use, so that the command line starts without NumPy and SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.version import __version__

if TYPE_CHECKING:
    from stancekit.api.plate import analyze_plate
    from stancekit.api.saving import save
    from stancekit.api.standing import analyze
    from stancekit.api.walking import gait
    from stancekit.export.api import export_files
    from stancekit.files.imu import read_recording, read_recordings
    from stancekit.files.markers import read_markers
    from stancekit.files.node_log import read_node_log
    from stancekit.files.plates import read_plate
    from stancekit.files.results import load_result
    from stancekit.inspection.api import inspect_file
    from stancekit.plate.analysis import PlateResult
    from stancekit.plate.recording import PlateRecording
    from stancekit.recording import Recording
    from stancekit.result import Result
    from stancekit.standing.analysis import StandingResult
    from stancekit.standing.body import Proportions
    from stancekit.study.api import Study, analyze_table, run_study, save_study
    from stancekit.walking.analysis import GaitResult
    from stancekit.walking.recording import MarkerRecording
    from stancekit.walking.targets import Targets, make_targets

__all__ = [
    "Finding",
    "GaitResult",
    "InputError",
    "MarkerRecording",
    "PlateRecording",
    "PlateResult",
    "Proportions",
    "Recording",
    "Result",
    "Severity",
    "StandingResult",
    "Study",
    "Targets",
    "__version__",
    "analyze",
    "analyze_plate",
    "analyze_table",
    "export_files",
    "gait",
    "inspect_file",
    "load_result",
    "make_targets",
    "read_markers",
    "read_node_log",
    "read_plate",
    "read_recording",
    "read_recordings",
    "run_study",
    "save",
    "save_study",
]

_HOMES = {
    "GaitResult": "walking.analysis",
    "MarkerRecording": "walking.recording",
    "PlateRecording": "plate.recording",
    "PlateResult": "plate.analysis",
    "Proportions": "standing.body",
    "Recording": "recording",
    "Result": "result",
    "StandingResult": "standing.analysis",
    "Study": "study.api",
    "Targets": "walking.targets",
    "analyze": "api.standing",
    "analyze_plate": "api.plate",
    "analyze_table": "study.api",
    "export_files": "export.api",
    "gait": "api.walking",
    "inspect_file": "inspection.api",
    "load_result": "files.results",
    "make_targets": "walking.targets",
    "read_markers": "files.markers",
    "read_node_log": "files.node_log",
    "read_plate": "files.plates",
    "read_recording": "files.imu",
    "read_recordings": "files.imu",
    "run_study": "study.api",
    "save": "api.saving",
    "save_study": "study.api",
}

if not TYPE_CHECKING:  # hidden from type checkers, so that they still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'stancekit' has no attribute {name!r}")
        return getattr(import_module(f"stancekit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
