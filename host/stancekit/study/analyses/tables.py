"""The tidy tables of a study, and the record of what could not be computed."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from stancekit.study.stats.results import NotEstimable

Row = dict[str, Any]


@dataclass
class Tables:
    """Rows by table name. The names become those of the CSV files and the workbook's sheets."""

    rows: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))

    def add(self, table: str, /, **row: Any) -> None:
        self.rows[table].append(row)

    def extend(self, other: "Tables") -> None:
        for table, rows in other.rows.items():
            self.rows[table] += rows

    def skip(self, analysis: str, measure: str, reason: str, scope: str = "") -> None:
        self.add("not_computed", analysis=analysis, measure=measure, scope=scope, reason=reason)

    @contextmanager
    def attempt(self, analysis: str, measure: str, scope: str = "") -> Iterator[None]:
        """Record why a statistic declined, and go on to the next."""
        try:
            yield
        except NotEstimable as reason:
            self.skip(analysis, measure, str(reason), scope)

    def frames(self) -> dict[str, pd.DataFrame]:
        return {table: pd.DataFrame(rows) for table, rows in self.rows.items() if rows}
