"""Simulated trials and ways to spoil them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

import stancekit
from stancekit.files.sensors.read import recording_csv
from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import add_errors

FORWARD = {"sacrum_forward": "+x", "tibia_forward": "+x"}
FORWARD_FLAGS = ("--sacrum-forward=+x", "--tibia-forward=+x")


@lru_cache
def worn_pair(**movement):
    """Sacrum and tibia recordings with an LSM6DSOX's errors."""
    stance = simulate_stance(**movement)
    return add_errors(stance.sacrum, seed=1), add_errors(stance.tibia, seed=2)


def assess(sacrum, tibia=None, **options):
    return stancekit.analyze(sacrum, tibia, **{**FORWARD, "height_m": 1.75, "mass_kg": 70, **options})


def codes(result, *severities):
    return {each.code for each in result.findings if not severities or each.severity in severities}


def finding(result, code):
    assert code in codes(result)
    return next(each for each in result.findings if each.code == code)


def rows(recording, keep):
    gyr = None if recording.gyr_rad_s is None else recording.gyr_rad_s[keep]
    return replace(recording, time_s=recording.time_s[keep], acc_m_s2=recording.acc_m_s2[keep], gyr_rad_s=gyr)


def without(recording, start_s, end_s):
    return rows(recording, (recording.time_s < start_s) | (recording.time_s >= end_s))


def no_gyro(recording):
    return replace(recording, gyr_rad_s=None)


def pulse(time_s, at_s, width_s):
    return np.exp(-0.5 * ((time_s - at_s) / width_s) ** 2)


def write_pair(folder, pair):
    paths = [folder / "sacrum.csv", folder / "tibia.csv"]
    for path, recording in zip(paths, pair, strict=True):
        path.write_text(recording_csv(recording))
    return paths
