"""Balance assessment from inertial sensors.

Names load on first use, so that the command line starts without NumPy and SciPy.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.moved import MovedModules
from stancekit.version import __version__

if TYPE_CHECKING:
    from stancekit.api.export import export_files
    from stancekit.api.inspection import inspect_file
    from stancekit.api.plate import analyze_plate
    from stancekit.api.saving import save
    from stancekit.api.standing import analyze
    from stancekit.api.study import analyze_table, run_study, save_study
    from stancekit.api.walking import gait
    from stancekit.files.markers import read_markers
    from stancekit.files.node_logs.read import read_node_log
    from stancekit.files.plates import read_plate
    from stancekit.files.results import load_result
    from stancekit.files.sensors.read import read_recording, read_recordings
    from stancekit.model.marker_recording import MarkerRecording
    from stancekit.model.plate_recording import PlateRecording
    from stancekit.model.result import Result
    from stancekit.model.sensor_recording import Recording
    from stancekit.model.targets import Targets, make_targets
    from stancekit.plate.analysis import PlateResult
    from stancekit.standing.analysis import StandingResult
    from stancekit.standing.body.proportions import Proportions
    from stancekit.study.result import Study
    from stancekit.walking.analysis import GaitResult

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
    "MarkerRecording": "model.marker_recording",
    "PlateRecording": "model.plate_recording",
    "PlateResult": "plate.analysis",
    "Proportions": "standing.body.proportions",
    "Recording": "model.sensor_recording",
    "Result": "model.result",
    "StandingResult": "standing.analysis",
    "Study": "study.result",
    "Targets": "model.targets",
    "analyze": "api.standing",
    "analyze_plate": "api.plate",
    "analyze_table": "api.study",
    "export_files": "api.export",
    "gait": "api.walking",
    "inspect_file": "api.inspection",
    "load_result": "files.results",
    "make_targets": "model.targets",
    "read_markers": "files.markers",
    "read_node_log": "files.node_logs.read",
    "read_plate": "files.plates",
    "read_recording": "files.sensors.read",
    "read_recordings": "files.sensors.read",
    "run_study": "api.study",
    "save": "api.saving",
    "save_study": "api.study",
}

sys.meta_path.append(MovedModules())

if not TYPE_CHECKING:  # hidden from type checkers, so that they still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'stancekit' has no attribute {name!r}")
        return getattr(import_module(f"stancekit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
