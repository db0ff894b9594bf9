"""One row of a manifest."""

import datetime
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(kw_only=True)
class Trial:
    """`visit` and `repeat` count from 1; `session` and `label` are what the manifest calls them.

    `texts` has every cell that is not blank, and `numbers` those that are numbers, both by column.
    """

    line: int
    subject: str
    condition: str
    group: str = ""
    session: str = ""
    visit: int = 1
    date: datetime.date | None = None
    label: str = ""
    repeat: int = 1
    fall: bool = False
    files: dict[str, Path] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
