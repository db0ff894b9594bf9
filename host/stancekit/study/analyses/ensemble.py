"""Coherence curves averaged over each group's people (Noamani 2020, figure 1c)."""

from collections import defaultdict

import numpy as np
import pandas as pd

from stancekit.study.analyses.tables import Tables
from stancekit.study.data.dataset import Dataset


def person_curves(dataset: Dataset, kind: str, curve: str) -> dict[tuple[str, str], dict[str, np.ndarray]]:
    """Each person's mean curve over the usable trials of the compared visit, by group and condition."""
    rows = dataset.usable[dataset.usable["used"] & (dataset.usable["visit"] == dataset.visit)]
    trials = defaultdict(list)
    for line, subject, condition in zip(rows.index, rows["subject"], rows["condition"], strict=True):
        outcome = dataset.outcomes[line].get(kind)
        if outcome is not None and curve in outcome.curves:
            trials[subject, condition].append(np.array(outcome.curves[curve], dtype=float))
    curves: dict[tuple[str, str], dict[str, np.ndarray]] = defaultdict(dict)
    for (subject, condition), own in trials.items():
        curves[dataset.group_of[subject], condition][subject] = np.mean(own, axis=0)
    return dict(curves)


def add_ensemble_coherence(dataset: Dataset, tables: Tables) -> None:
    frequencies = person_curves(dataset, "imu", "frequency_hz")
    for (group, condition), people in person_curves(dataset, "imu", "msc").items():
        curves = pd.DataFrame(list(people.values()))
        frequency_hz = next(iter(frequencies[group, condition].values())).round(6)
        for hz, n, mean, sd in zip(frequency_hz, curves.count(), curves.mean(), curves.std(), strict=True):
            tables.add("coherence_curves", group=group, condition=condition, frequency_hz=hz, n=n, mean=mean, sd=sd)
