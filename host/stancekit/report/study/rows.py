"""A study's tables as plain rows, which the pages regroup."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from stancekit.study.analyses.tables import Row
from stancekit.study.result import Study


def rows_of(study: Study, table: str) -> list[Row]:
    frame = study.tables.get(table, pd.DataFrame())
    columns = list(frame.columns)
    return [dict(zip(columns, row, strict=True)) for row in frame.to_numpy(object).tolist()]


def grouped(rows: Sequence[Row], *columns: str) -> dict[Any, list[Row]]:
    """By one column's value, or by a tuple of several."""
    found: dict[Any, list[Row]] = {}
    for row in rows:
        found.setdefault(row[columns[0]] if len(columns) == 1 else tuple(row[c] for c in columns), []).append(row)
    return found
