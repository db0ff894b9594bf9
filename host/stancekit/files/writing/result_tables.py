"""Results of any command as tables, one row a result."""

import json
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from stancekit.files.writing.tables import csv_table, xlsx_workbook
from stancekit.model.catalogue import plate, standing, walking
from stancekit.model.result import Result

_Table: TypeAlias = tuple[Sequence[str], list[list[object]]]


def result_tables(results: Mapping[str, Result], to: str) -> dict[str, str | bytes]:
    """The files for results keyed by where they came from: CSV tables, or one workbook with a sheet for each."""
    tables = {
        "measures": _measures(results),
        "findings": _findings(results),
        "settings": _settings(results),
        "definitions": _definitions(results),
    }
    if to == "xlsx":
        return {"results.xlsx": xlsx_workbook(tables)}
    return {f"{name}.csv": csv_table(*table) for name, table in tables.items()}


def _measure_names(results: Mapping[str, Result]) -> list[str]:
    return list(dict.fromkeys(name for result in results.values() for name in result.measures))


def _measures(results: Mapping[str, Result]) -> _Table:
    names = _measure_names(results)
    return ["result", "command", "trust", "simulated", *names, "method_version"], [
        [
            source,
            result.command,
            result.trust,
            any(finding.code == "simulated" for finding in result.findings),
            *map(result.measures.get, names),
            standing.method_name(result.settings.get("method_version", 1), result.findings),
        ]
        for source, result in results.items()
    ]


def _findings(results: Mapping[str, Result]) -> _Table:
    return ["result", "severity", "code", "message", "limits"], [
        [source, finding.severity.value, finding.code, finding.message, " ".join(finding.measures)]
        for source, result in results.items()
        for finding in result.findings
    ]


def _settings(results: Mapping[str, Result]) -> _Table:
    return ["result", "setting", "value"], [
        [source, name, json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value]
        for source, result in results.items()
        for name, value in {"version": result.version, **result.settings}.items()
    ]


def _definitions(results: Mapping[str, Result]) -> _Table:
    known = {**walking.MEASURES, **plate.MEASURES, **standing.MEASURES}
    measures = [known[name] for name in _measure_names(results) if name in known]
    return ["measure", "label", "unit", "meaning"], [
        [each.name, each.label, each.unit, each.meaning] for each in measures
    ]
