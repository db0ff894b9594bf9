"""Lifelike simulated people with an LSM6DSOX's errors, and how the analysis fares on them."""

import numpy as np

from stancekit.signals.filters import lowpass
from stancekit.sim.lifelike import simulate_person
from stancekit.sim.person import CONDITIONS, Person
from stancekit.sim.sensor import add_errors
from tests.support.trials import assess


def lifelike_trial(seed, *, trial=1, **options):
    """The simulated truth, and both recordings as real sensors would give them."""
    stance = simulate_person(Person(seed), trial=trial, rate_hz=100, **options)
    noise = 1000 * seed + 2 * trial
    return stance, (add_errors(stance.sacrum, seed=noise), add_errors(stance.tibia, seed=noise + 1))


def true_cop_measures(stance):
    cop_mm = lowpass(1000 * stance.cop_m, 5, rate_hz=100)
    cop_mm -= cop_mm.mean(axis=0)
    return {
        "cop_rdist_mm": np.hypot(*cop_mm.std(axis=0)),
        "cop_mvelo_mm_s": 100 * np.linalg.norm(np.diff(cop_mm, axis=0), axis=1).mean(),
        "cop_area_ce_mm2": 6 * np.pi * np.sqrt(np.linalg.det(np.cov(cop_mm.T))),
        "ankle_moment_rms_sagittal_nm_kg": 9.80665 * cop_mm[:, 0].std() / 1000,
    }


def interval_coverage(*, people, trials, duration_s, sensors=2):
    """By measure, the share of trials whose interval holds the mean of that person's other trials.

    For the COP that mean is of the true COP. The people take the four conditions in turn.
    """
    covered = {}
    for seed in range(people):
        values, intervals = [], []
        for trial in range(trials):
            stance, pair = lifelike_trial(seed, trial=trial, condition=CONDITIONS[seed % 4], duration_s=duration_s)
            result = assess(*pair[:sensors])
            values.append({**result.measures, **true_cop_measures(stance)})
            intervals.append(result.intervals)
        for name in intervals[0]:
            own = np.array([each[name] for each in values])
            others = (own.sum() - own) / (trials - 1)
            covered.setdefault(name, []).extend(
                each[name][0] <= mean <= each[name][1] for each, mean in zip(intervals, others, strict=True)
            )
    return {name: float(np.mean(each)) for name, each in covered.items()}
