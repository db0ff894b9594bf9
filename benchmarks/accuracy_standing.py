"""Prints the tables of docs/validation/standing.md: real people, simulated ones, and a wrong body model."""

from dataclasses import replace
from functools import partial

import numpy as np

import stancekit
from stancekit.sim.person import CONDITIONS
from stancekit.sim.sensor import mount
from tests.support import people
from tests.support.data import DATA
from tests.support.lifelike import interval_coverage, lifelike_trial, true_cop_measures
from tests.support.physics import MODES_DEG, engine_trial, errors_against
from tests.support.trials import assess, no_gyro

SEEDS = range(5)
COLUMNS = {"cop_mm": ".2f", "speed_pct": "+.1f", "ankle_nm_kg": ".4f", "hip_nm_kg": ".4f"}
LEAD_MEASURES = ("msc_low", "msc_high", "strategy_index", "acc_rms_ap_m_s2")


def print_worst(label: str, errors: list[dict[str, float]]) -> None:
    worst = (format(max((each[name] for each in errors), key=abs), style) for name, style in COLUMNS.items())
    print(f"| {label} | {' | '.join(worst)} |")


def wrong_bodies() -> dict[str, list[stancekit.Proportions]]:
    """Each proportion 10 % too small and too large. Mass moves between the trunk and the legs."""
    true = stancekit.Proportions()
    names = ("leg_length", "leg_com", "trunk_com", "leg_gyration", "trunk_gyration")
    bodies = {
        name: [replace(true, **{name: factor * getattr(true, name)}) for factor in (0.9, 1.1)]
        for name in (*names, "tibia_sensor_height", "sacrum_sensor_height")
    }
    shifts = (-0.1 * true.trunk_mass, 0.1 * true.trunk_mass)
    bodies["trunk_mass"] = [replace(true, trunk_mass=true.trunk_mass + s, leg_mass=true.leg_mass - s) for s in shifts]
    return bodies


def print_real_people() -> None:
    for tibia in ("tibia", "tibia_left", None):
        errors = people.marker_errors(tibia)
        print(f"Markers, {tibia}: median", np.median(errors, axis=0).round(2), end=" ")
        print("from", errors.min(axis=0).round(2), "to", errors.max(axis=0).round(2))
    inside = [
        [low <= true[name] <= high for name in true for low, high in [result.intervals[name]]]
        for result, true_mm in people.marker_trials()
        for true in [{"cop_rdist_mm": np.hypot(*true_mm.std(axis=0)), "cop_mvelo_mm_s": people.speed_mm_s(true_mm)}]
    ]
    print("Intervals that hold the reference's RDIST and speed, of 12:", np.sum(inside, axis=0))
    stands = people.quiet_stand_figures()
    print("Quiet stands: least, median and most speed", np.percentile(stands["speeds_mm_s"], [0, 50, 100]).round(1))
    print(f"  left against right at most {stands['left_over_right'].max():.2f}; good {stands['good']:.0%}")
    print(f"  shifted: {(stands['shifted'] < 0.15).sum()} of 24 under 15 %, median {np.median(stands['shifted']):.1%}")
    ratios = np.array([each for _, each in people.hand_started_ratios()])
    print("Started by hand: RMS and JERK from", ratios.min(axis=0).round(2), "to", ratios.max(axis=0).round(2))
    for truth in ("walk", "bend"):
        errors = [people.heading_errors_deg(row, people.calibrated(row)) for row in people.worn_trials("sfu", truth)]
        print(f"Headings from a {truth}: median", np.median(errors, axis=0).round(), "most", np.max(errors, 0).round())


def print_real_halves() -> None:
    """Two sound 95 % intervals of one value overlap by this rule in 95 % of pairs."""
    trials = [
        (people.assess_worn, (row,)) for row in people.worn_trials(truth="quiet") if "Compliant_" not in row["trial"]
    ]
    for trunk in DATA.glob("standing/*_trunk.csv"):
        pair = trunk, trunk.with_name(trunk.name.replace("trunk", "leg"))
        trials.append((partial(assess, sacrum_forward="+z", tibia_forward="+y"), pair))
    agreed: dict[str, list[bool]] = {}
    for run, given in trials:
        start_s, end_s = (run(*given).settings[name] for name in ("start_s", "end_s"))
        if end_s - start_s < 10:
            continue
        middle_s = (start_s + end_s) / 2
        halves = run(*given, start_s=start_s, end_s=middle_s), run(*given, start_s=middle_s, end_s=end_s)
        for name in halves[0].intervals:
            low, high = sorted(halves, key=lambda half: half.measures[name])
            reach = np.hypot(low.intervals[name][1] - low.measures[name], high.measures[name] - high.intervals[name][0])
            agreed.setdefault(name, []).append(high.measures[name] - low.measures[name] <= reach)
    print("Halves of real stands that agree:", {name: f"{sum(each)} of {len(each)}" for name, each in agreed.items()})


def print_lifelike_people() -> None:
    for condition in CONDITIONS:
        rows = []
        for seed in range(40):
            stance, pair = lifelike_trial(seed, condition=condition)
            result, true = assess(*pair), true_cop_measures(stance)
            ratios = [result.measures[name] / true[name] for name in ("cop_rdist_mm", "cop_mvelo_mm_s")]
            rows.append([*(result.cop.trace_mm - 1000 * stance.cop_m).std(axis=0), *ratios])
        print(
            condition,
            "AP, ML, RDIST and speed at 5, 50 and 95 %:",
            np.percentile(rows, [5, 50, 95], axis=0).T.round(2).tolist(),
        )
    for duration_s in (60, 30):
        coverage = interval_coverage(people=32, trials=25, duration_s=duration_s)
        print(f"Coverage in {duration_s} s:", {name: f"{share:.1%}" for name, share in coverage.items()})


def main() -> None:
    print_real_people()
    print_real_halves()
    print_lifelike_people()
    for trunk in sorted(DATA.glob("standing/*_trunk.csv")):
        leg = trunk.with_name(trunk.name.replace("trunk", "leg"))
        measures = stancekit.analyze(trunk, leg, sacrum_forward="+z", tibia_forward="+y").measures
        print(f"| {trunk.name[:2]} | {' | '.join(f'{measures[name]:.3f}' for name in LEAD_MEASURES)} |")

    print(f"\nWorst of {len(SEEDS)} seeds: {', '.join(COLUMNS)}")
    for mode in MODES_DEG:
        trials = [engine_trial(mode, seed=seed) for seed in SEEDS]
        speeds = [trial.cop_speed_mm_s for trial in trials]
        label = f"{mode}, {min(speeds):.1f}-{max(speeds):.1f} mm/s"
        print_worst(label, [errors_against(each, assess(each.sacrum, each.tibia)) for each in trials])
        print_worst(
            f"{mode}, no gyroscopes",
            [errors_against(each, assess(no_gyro(each.sacrum), no_gyro(each.tibia))) for each in trials],
        )

    rough = [engine_trial("ankle", seed=seed, jitter_deg=0.02) for seed in SEEDS]
    speeds = [trial.cop_speed_mm_s for trial in rough]
    print_worst(
        f"rough ankle sway, {min(speeds):.1f}-{max(speeds):.1f} mm/s",
        [errors_against(each, assess(each.sacrum, each.tibia)) for each in rough],
    )

    print("\nWorst of -10 % and +10 %, over the three kinds of sway")
    trials = [engine_trial(mode, seed=0) for mode in MODES_DEG]
    cases = {name: [{"proportions": body} for body in bodies] for name, bodies in wrong_bodies().items()}
    cases["height"] = [{"height_m": 1.75 * factor} for factor in (0.9, 1.1)]
    for name, options in cases.items():
        print_worst(
            name,
            [errors_against(each, assess(each.sacrum, each.tibia, **wrong)) for each in trials for wrong in options],
        )

    print("\nThe tibia's sensor turned to either side")
    for heading_deg in (5, 10, 20):
        turned = [(each, mount(each.tibia, heading_deg=sign * heading_deg)) for each in trials for sign in (-1, 1)]
        print_worst(f"{heading_deg}°", [errors_against(each, assess(each.sacrum, tibia)) for each, tibia in turned])


if __name__ == "__main__":
    main()
