"""What a kind of trial supplies to a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stancekit.catalogue import Measure, Section
from stancekit.findings import Finding
from stancekit.study.trial import Trial


@dataclass(frozen=True)
class Inputs:
    """The cells of one row that its kind asked for. They alone decide whether a stored outcome still holds."""

    files: Mapping[str, Path]
    numbers: Mapping[str, float]
    texts: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a study keeps of one analysis: small, and storable as JSON.

    `setup` holds what must stay the same for two trials to compare, under names that people can read.
    """

    measures: Mapping[str, float | None]
    unavailable: Mapping[str, str] = field(default_factory=dict)
    intervals: Mapping[str, Sequence[float]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    setup: Mapping[str, str | float] = field(default_factory=dict)
    curves: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind:
    """A row is of this kind when it fills one of `files` that is not among the `companions`.

    `numbers` and `texts` name the other columns that `analyze` gets. `file_words` has, by file column, a pattern
    for the words and extensions that mark such a file when a manifest is drafted. The tests run on `key_measures`, and
    `headline` measures are drawn and lead the pages. `methods` describes the processing in a few sentences.
    `across_trials` gets this kind's rows and their outcomes by line, and adds measures that compare trials.
    `method_version` goes up when the same recording would give values that do not compare with earlier ones.
    `narrow_setup` has the entries of an outcome's setup that bear on only some sections' measures.
    """

    name: str
    files: tuple[str, ...]
    companions: tuple[str, ...] = ()
    numbers: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    file_words: Mapping[str, str]
    analyze: Callable[[Inputs], Outcome]
    sections: tuple[Section, ...]
    key_measures: tuple[str, ...]
    headline: tuple[str, ...]
    methods: str
    method_version: int = 1
    narrow_setup: Mapping[str, tuple[Section, ...]] = field(default_factory=dict)
    across_trials: Callable[[Sequence[Trial], Mapping[int, Outcome]], Mapping[int, Outcome]] | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.files, *self.numbers, *self.texts)

    @property
    def measures(self) -> dict[str, Measure]:
        return {measure.name: measure for section in self.sections for measure in section.measures}
