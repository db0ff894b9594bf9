"""Prints the tables of docs/standing-validation.md: real pairs, the physics engine, and a wrong body model."""

from dataclasses import replace

import stancekit
from stancekit.sim.sensor import mount
from tests.support.data import DATA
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


def main() -> None:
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
        f"rough ankle sway, {min(speeds):.1f}-{max(speeds):.1f} mm/s, no gyroscopes",
        [errors_against(each, assess(no_gyro(each.sacrum), no_gyro(each.tibia))) for each in rough],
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
