"""Many trials together: protocols, change over time and cohort statistics.

Names load on first use, so that a worker which only analyses trials needs neither pandas nor statsmodels.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stancekit.study.api import Study, analyze_table, run_study, save_study

__all__ = ["Study", "analyze_table", "run_study", "save_study"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'stancekit.study' has no attribute {name!r}")
        return getattr(import_module("stancekit.study.api"), name)
