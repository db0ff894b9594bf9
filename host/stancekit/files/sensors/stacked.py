"""Tables in which a column says whose each row is. The other rows are blanked, to keep line numbers."""

import re
from dataclasses import replace
from itertools import pairwise

from stancekit.files.sensors.interface import QUANTITY_WORDS
from stancekit.files.sensors.tabular import column_of
from stancekit.files.tables.numbers import Table
from stancekit.model.errors import InputError

MAX_SENSORS = 64
_SENSOR_COLUMN = r"(sensor|device|imu)[ _]?(id|name|label)?|location|placement|site|segment"
_VAGUE_COLUMN = r"(\w+[ _])?(mac|addr|address|node|serial)([ _]?(id|address|number))?|id"
_MAX_IN_TURN, _MAX_ROWS_A_TURN = 8, 100
_KIND_COLUMN = r"sensor|(sensor[ _]?)?type"


def by_sensor(table: Table) -> dict[str, Table]:
    """The rows of each sensor, by its label. Empty if no column names them."""
    if (column := column_of(table, _SENSOR_COLUMN)) is None and (column := _taking_turns(table)) is None:
        return {}
    labels = _labels(table, column)
    names = [name for name in dict.fromkeys(labels) if name and name != table.names[column]]
    if len(names) > MAX_SENSORS:
        raise InputError(f"{table.place}: column {table.names[column]} names over {MAX_SENSORS} sensors.")
    if lone := next((name for name in names if labels.count(name) == 1), None):
        line = table.first_line + labels.index(lone)
        raise InputError(f"{table.path}, line {line}: no other row has the {table.names[column]} {lone[:40]!r}.")
    return {name: _only(table, labels, name) for name in names}


def by_quantity(table: Table) -> tuple[Table, Table] | None:
    """The accelerometer's rows and the gyroscope's, where they share the columns x, y and z."""
    if (column := column_of(table, _KIND_COLUMN)) is None:
        return None
    labels = _labels(table, column)
    acc, gyr = (
        next((name for name in dict.fromkeys(labels) if re.fullmatch(word, name.lower())), None)
        for word in QUANTITY_WORDS.values()
    )
    return (_only(table, labels, acc), _only(table, labels, gyr)) if acc and gyr else None


def _taking_turns(table: Table) -> int | None:
    """A column with a vaguer name says whose each row is only if a few values come again and again."""
    if (column := column_of(table, _VAGUE_COLUMN)) is None:
        return None
    labels = [label for label in _labels(table, column) if label]
    count, turns = len(set(labels)), sum(first != second for first, second in pairwise(labels))
    return column if 1 < count <= _MAX_IN_TURN and turns > len(labels) / _MAX_ROWS_A_TURN + count else None


def _labels(table: Table, column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in map(table.cells, table.body)]


def _only(table: Table, labels: list[str], name: str) -> Table:
    return replace(table, body=[line if label == name else "" for line, label in zip(table.body, labels, strict=True)])
