from dataclasses import replace

import numpy as np
import pytest

from stancekit import InputError
from stancekit.sim.lifelike import simulate_person
from stancekit.sim.nodes.wearer import Wearers
from stancekit.sim.person import CONDITIONS, Person
from stancekit.standing.body.dynamics import inverse_dynamics
from stancekit.standing.body.kinematics import LinkMotion
from tests.support.lifelike import lifelike_trial, true_cop_measures
from tests.support.trials import assess, codes


@pytest.mark.parametrize(("age_y", "medians_mm_s"), [(25, (8.1, 8.3, 21.5, 28.8)), (78, (10.6, 11.7, 37.2, 43.1))])
def test_people_have_the_published_speeds(age_y, medians_mm_s):
    speeds = [[Person(seed, age_y=age_y).habits(each).cop_speed_mm_s for each in CONDITIONS] for seed in range(300)]
    assert np.median(speeds, axis=0) == pytest.approx(medians_mm_s, rel=0.06)
    assert np.divide(*np.percentile(speeds, [95, 5], axis=0))[0] == pytest.approx(14.4 / 5.3, rel=0.2)


def test_people_differ_more_than_their_visits():
    speeds = np.log([[Person(seed).habits(visit=visit).cop_speed_mm_s for visit in range(4)] for seed in range(50)])
    assert 0.03 < speeds.std(axis=1).mean() < speeds.mean(axis=1).std() / 3


@pytest.mark.parametrize("condition", CONDITIONS[::3])
def test_the_links_dynamics_give_the_cop_that_was_asked_for(condition):
    stance = simulate_person(Person(3), condition=condition, duration_s=300, rate_hz=100, hip_share=0.3)
    assert true_cop_measures(stance)["cop_mvelo_mm_s"] == pytest.approx(stance.habits.cop_speed_mm_s, rel=0.06)


def test_a_person_who_bends_only_at_the_hips_is_the_two_link_body():
    person = Person(1)
    stiff = dict.fromkeys(("twist_deg", "breathing_deg", "skin_deg"), 0) | {"knee_deg": (0, 0), "spine_deg": (0, 0)}
    stance = simulate_person(person, habits=replace(person.habits(), **stiff), duration_s=20, rate_hz=400)

    def link(recording):
        rate = recording.gyr_rad_s
        lean = np.cumsum(rate, axis=0) / 400
        return LinkMotion(lean, rate, np.gradient(rate, axis=0) * 400)

    cop_m = inverse_dynamics(link(stance.tibia), link(stance.sacrum), person.body).cop_m
    assert (cop_m - stance.cop_m)[5:-5].std(axis=0) == pytest.approx([0, 0], abs=0.02 * stance.cop_m.std())


def test_a_trial_is_the_same_at_every_rate_and_unlike_the_next():
    slow, fast, later = (
        simulate_person(duration_s=5, rate_hz=rate, trial=trial) for rate, trial in ((50, 1), (200, 1), (50, 2))
    )
    np.testing.assert_allclose(slow.sacrum.acc_m_s2, fast.sacrum.acc_m_s2[::4], atol=1e-12)
    assert not np.allclose(slow.cop_m, later.cop_m, atol=1e-3)


def test_the_analysis_finds_their_cop_and_raises_no_alarm():
    ratios = []
    for seed in range(16):
        stance, pair = lifelike_trial(seed, condition=CONDITIONS[seed % 4], duration_s=30)
        result, true = assess(*pair), true_cop_measures(stance)
        assert (result.trust, codes(result, "warning") - {"low_snr_low"}) == ("good", set())
        ratios.append([result.measures[name] / true[name] for name in ("cop_mvelo_mm_s", "cop_rdist_mm")])
    assert np.median(ratios, axis=0) == pytest.approx([1, 1], abs=0.1)


def test_whoever_wears_the_served_nodes_stands_as_the_condition_asks():
    def sway(wearers, subject, condition):
        return np.diff(wearers.next_trial(subject, condition)["sacrum"](np.arange(0, 60, 0.25))[:, :2], axis=0).std()

    wearers = Wearers(0)
    first, again, foam = (sway(wearers, "Ann", each) for each in ("eyes_open_firm", "EO", "eyes_closed_foam"))
    assert first != again == pytest.approx(first, rel=0.25)
    assert foam > 1.8 * first
    assert sway(Wearers(0), "Ann", "EO") == first != sway(Wearers(0), "Bo", "EO")


def test_an_unknown_condition():
    with pytest.raises(InputError, match="eyes_open_firm"):
        simulate_person(condition="tandem")
