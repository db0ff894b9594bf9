"""Which of a table's time columns belongs to a signal, where there are several."""

import re
from dataclasses import replace

from stancekit.files.sensors.interface import QUANTITY_WORDS, Quantity
from stancekit.files.tables.header import MAX_NAME_CHARACTERS
from stancekit.files.tables.numbers import Table
from stancekit.files.times.find_column import Timing, find_timing, time_unit_in


def own_timing(table: Table, label: str, quantity: Quantity, column: int, first_signal: int) -> Timing:
    """The times of the signal in `column`: those named after it, as in sacrum_time or time_gyro, or beside it."""
    labelled, word = rf"(?<!\d){re.escape(label)}(?!\d)", QUANTITY_WORDS[quantity]
    for marks in ([labelled, word], [labelled], [word]) if label else ([word],):
        for at, name in enumerate(table.names):
            if (unit := _unit_without(name, marks)) is not None:
                return Timing(at, unit or table.units[at])
    return beside(table, find_timing(table), column, first_signal)


def beside(table: Table, timing: Timing, column: int, first_signal: int) -> Timing:
    """Of time columns with one name, the one in the same block. Tables pasted side by side have them."""
    if timing.column is None:
        return timing
    name = re.compile(rf"{re.escape(table.names[timing.column])}(\.\d+)?", re.IGNORECASE)  # pandas numbers repeats
    twins = [at for at, each in enumerate(table.names) if name.fullmatch(each)]
    if twins[0] < first_signal:
        return replace(timing, column=max(at for at in twins if at < column))
    return replace(timing, column=next((at for at in twins if at > column), twins[-1]))


def _unit_without(name: str, marks: list[str]) -> str | None:
    words = re.sub(r"[\s_.:/\-]+", " ", name[:MAX_NAME_CHARACTERS].lower())
    for mark in marks:
        words, count = re.subn(mark, " ", words, count=1)
        if not count:
            return None
    return time_unit_in(" ".join(words.split()))
