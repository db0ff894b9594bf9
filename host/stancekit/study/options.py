"""What a user may say about a study, beyond its manifest."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict


class Keywords(TypedDict, total=False):
    """The options of `run_study` and `analyze_table`, as a caller may give them."""

    measures: Sequence[str]
    scores: Sequence[str]
    session: str | int | None
    reference: str | os.PathLike[str] | None
    retest: str | os.PathLike[str] | None
    keep_unreliable: bool
    date_order: str | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The same, in the form in which they are used and stored with the result."""

    measures: list[str]
    scores: list[str]
    session: str | None
    reference: str | None
    retest: str | None
    keep_unreliable: bool
    date_order: str | None

    @classmethod
    def of(cls, given: Keywords) -> "Options":
        if unknown := [name for name in given if name not in Keywords.__annotations__]:
            raise TypeError(f"A study has no option {unknown[0]!r}. It has {', '.join(Keywords.__annotations__)}.")
        return cls(
            measures=_names(given.get("measures", ())),
            scores=_names(given.get("scores", ())),
            session=_text(given.get("session")),
            reference=_text(given.get("reference")),
            retest=_text(given.get("retest")),
            keep_unreliable=bool(given.get("keep_unreliable")),
            date_order=given.get("date_order"),
        )


def _names(one_or_several: Sequence[str]) -> list[str]:
    return [one_or_several] if isinstance(one_or_several, str) else list(one_or_several)


def _text(value: str | int | os.PathLike[str] | None) -> str | None:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return None if value is None else str(value)
