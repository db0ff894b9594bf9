"""Balance assessment from inertial sensors.

Names load on first use, so that the command line starts without NumPy and SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stancekit.errors import InputError
from stancekit.findings import Finding, Severity
from stancekit.version import __version__

if TYPE_CHECKING:
    from stancekit.api import analyze, save
    from stancekit.files.imu import read_recording
    from stancekit.files.results import load_result
    from stancekit.recording import Recording
    from stancekit.result import Result
    from stancekit.standing.analysis import StandingResult
    from stancekit.standing.body import Proportions

__all__ = [
    "Finding",
    "InputError",
    "Proportions",
    "Recording",
    "Result",
    "Severity",
    "StandingResult",
    "__version__",
    "analyze",
    "load_result",
    "read_recording",
    "save",
]

_HOMES = {
    "Proportions": "standing.body",
    "Recording": "recording",
    "Result": "result",
    "StandingResult": "standing.analysis",
    "analyze": "api",
    "load_result": "files.results",
    "read_recording": "files.imu",
    "save": "api",
}

if not TYPE_CHECKING:  # hidden from type checkers, so that they still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'stancekit' has no attribute {name!r}")
        return getattr(import_module(f"stancekit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
