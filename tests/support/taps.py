"""One simulated trial with heel drops, as two sensors with clocks of their own would record it."""

from dataclasses import replace
from functools import cache

import numpy as np

from stancekit.sim.body import simulate_stance
from stancekit.sim.sensor import add_errors
from tests.support.trials import pulse, rows

TRAVEL_S = 0.006


def heel_drop(time_s, at_s, size_m_s2):
    """A rise onto the toes, a short fall, and an impact that rings."""
    since_s = np.maximum(time_s - at_s, 0)
    ringing = size_m_s2 * np.exp(-since_s / 0.04) * np.sin(2 * np.pi * 11 * since_s)
    return ringing + 0.8 * pulse(time_s, at_s - 1, 0.15) - 5 * pulse(time_s, at_s - 0.06, 0.025)


@cache
def _stance():
    return simulate_stance(duration_s=70, rate_hz=400, hip_share=0.1)


def dropped_pair(drops_s=(6.0, 66.0), *, steps=(4, 4), first_rows=(0, 0), tibia_drops_s=None):
    """On the true clock. Each sensor keeps every `steps`th of 400 samples a second, from its first row."""
    pair = []
    for number, (ideal, size_m_s2, delay_s) in enumerate(((_stance().sacrum, 18, TRAVEL_S), (_stance().tibia, 45, 0))):
        each = rows(ideal, slice(first_rows[number], None, steps[number]))
        times_s = tibia_drops_s if number and tibia_drops_s is not None else drops_s
        jolts = sum((heel_drop(each.time_s, at_s + delay_s, size_m_s2) for at_s in times_s), 0 * each.time_s)
        pair.append(add_errors(replace(each, acc_m_s2=each.acc_m_s2 + np.outer(jolts, [0.2, 0, 1])), seed=number))
    return pair


def on_own_clock(recording, clock, *, start_s=0.0, drift=0.0):
    return replace(recording, time_s=start_s + (recording.time_s - recording.time_s[0]) * (1 + drift), clock=clock)
