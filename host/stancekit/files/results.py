"""Results on disk."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from stancekit.files.tables.decoding import read_text
from stancekit.files.tables.header import read_table
from stancekit.files.writing.tables import number_rows
from stancekit.model.arrays import Array
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity
from stancekit.model.result import RESULT_FORMAT, Result

_LIMITS_OF_FIRST_RELEASE = {"msc_high": ["low_snr_high"]}  # it stored none, and kept only this one out of `trust`


def result_files(result: Result, report_html: str) -> dict[str, str]:
    """The content of an output folder, by file name."""
    return {
        "report.html": report_html,
        "result.json": result.to_json() + "\n",
        "signals.csv": signals_csv(result.signals),
    }


def signals_csv(signals: Mapping[str, Array]) -> str:
    """One column per signal, with an empty cell where a signal has no value."""
    formats = ["%.6f" if name == "time_s" else "%.6g" for name in signals]
    return ",".join(signals) + "\n" + number_rows(np.column_stack(list(signals.values())), formats=formats)


def load_result(path: str | PathLike[str]) -> Result:
    """Open a result.json, or an output folder together with its signals."""
    path = Path(path)
    signals = {}
    if path.is_dir():
        if (path / "signals.csv").exists():
            table = read_table(path / "signals.csv", is_known=lambda name: name == "time_s", expected="time_s")
            signals = dict(zip(table.names, table.numbers(range(len(table.names))).values.T, strict=True))
        path /= "result.json"
    text = read_text(path)
    try:
        stored = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{path}: this is not a stancekit result (a value is too long or too deeply nested)."
        ) from None
    try:
        stored_format = int(stored["format"])
        if stored_format <= RESULT_FORMAT:
            limits = stored.get("limits", _LIMITS_OF_FIRST_RELEASE)
            return Result(
                command=stored["command"],
                settings=dict(stored["settings"]),
                measures=dict(stored["measures"]),
                unavailable=dict(stored["unavailable"]),
                intervals={name: (low, high) for name, (low, high) in stored.get("intervals", {}).items()},
                findings=tuple(_finding(**each, limits=limits) for each in stored["findings"]),
                signals=signals,
                version=stored["version"],
                extras={key: value for key, value in stored.items() if key not in Result.STANDARD_KEYS},
            )
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path}: this is not a stancekit result (problem with {error}).") from None
    raise InputError(f"{path}: result format {stored_format} is newer than this stancekit reads. Upgrade it.")


def _finding(severity: str, code: str, message: str, advice: str, limits: Mapping[str, list[str]]) -> Finding:
    measures = tuple(name for name, codes in limits.items() if code in codes)
    return Finding(Severity(severity), code, message.removesuffix(advice).strip(), advice, measures=measures)
