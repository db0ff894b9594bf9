"""What a user may say about a study, beyond its manifest."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `run_study` that change its numbers."""

    measures: Sequence[str] = ()
    scores: Sequence[str] = ()
    session: str | None = None
    reference: str | None = None
    retest: str | None = None
    keep_unreliable: bool = False
    date_order: str | None = None
