"""What a study hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from stancekit.model.result import Result
from stancekit.study.data.dataset import Dataset
from stancekit.study.methods import methods_paragraph


@dataclass(frozen=True, kw_only=True, eq=False)
class Study(Result):
    """`tables` are tidy, by name; `measures` and `reliability` are always among them.

    The result's own `measures` count the people and trials. `inputs` are the files that it was made from.
    """

    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    dataset: Dataset = field(repr=False)
    inputs: tuple[Path, ...] = field(repr=False)

    @property
    def methods(self) -> str:
        """A paragraph for a paper, with the settings that were used."""
        return methods_paragraph(self.dataset, self.tables, self.settings, self.version)
