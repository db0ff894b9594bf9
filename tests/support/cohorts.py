"""Simulated cohorts: tables of measures, and folders of two-sensor trials."""

import csv
import itertools

import numpy as np
import pandas as pd

from stancekit.files.sensors.read import recording_csv
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import add_errors

FOAM = {"HS-EO": ("hard", "open"), "HS-EC": ("hard", "closed"), "FS-EO": ("foam", "open"), "FS-EC": ("foam", "closed")}


def measure_table(seed, *, sizes=(13, 14), group_effect=0.0, trials=1, missing=0.0):
    """People differ in their level, and in how far foam and closed eyes move them. Only the group effect is real."""
    random = np.random.default_rng(seed)
    rows = []
    for group, size in zip(("control", "patient", "other"), sizes, strict=False):
        for person in range(size):
            level, foam, closed = random.normal(0, [1.0, 0.5, 0.3])
            level += group_effect * (group == "patient")
            for condition, (surface, vision) in FOAM.items():
                mean = level + foam * (1 if surface == "foam" else -1) + closed * (1 if vision == "closed" else -1)
                if random.random() >= missing:
                    rows += [
                        (f"{group}{person}", group, condition, surface, vision, trial + 1, random.normal(mean, 0.4))
                        for trial in range(trials)
                    ]
    return pd.DataFrame(rows, columns=["subject", "group", "condition", "surface", "vision", "trial", "sway"])


def write_trial(folder, name, *, seed, duration_s=20.0, rate_hz=50.0, **movement):
    """The manifest cells of a newly written pair of recordings."""
    stance = simulate_stance(duration_s=duration_s, rate_hz=rate_hz, seed=seed, **movement)
    for number, (site, ideal) in enumerate((("sacrum", stance.sacrum), ("tibia", stance.tibia))):
        (folder / f"{name}_{site}.csv").write_text(recording_csv(add_errors(ideal, seed=2 * seed + number)))
    files = {site: f"{name}_{site}.csv" for site in ("sacrum", "tibia")}
    return files | {"sacrum_forward": "+x", "tibia_forward": "+x", "height_m": 1.75}


def write_cohort(folder, *, people=5, **recording):
    """Two groups on the four conditions. The patients are planted with more hip strategy."""
    rows, seeds = [], itertools.count()
    for (group, hip_share), person in itertools.product((("control", 0.0), ("patient", 0.6)), range(people)):
        for condition, scale in zip(FOAM, (1.0, 1.2, 2.0, 3.0), strict=True):
            subject, movement = f"{group}{person}", {"hip_share": hip_share, "sway_scale": scale * (1 + person / 10)}
            cells = write_trial(folder, f"{subject}_{condition}", seed=next(seeds), **movement, **recording)
            rows.append({"subject": subject, "group": group, "condition": condition, **cells})
    return rows


def write_manifest(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path
