"""Two simulated people, from their bodies through two simulated nodes and their logs to reports."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from stancekit.api.standing import analyze
from stancekit.files.node_logs.read import parse_node_log
from stancekit.files.results import result_files
from stancekit.files.sensors.read import read_recording
from stancekit.files.writing.folder import replace_files
from stancekit.files.writing.recordings import recording_files
from stancekit.model.arrays import Array
from stancekit.report.page import render
from stancekit.report.standing.page import covariance_picture, standing_report
from stancekit.report.standing.summary import standing_cards
from stancekit.report.summary import SIMULATED_PERSON
from stancekit.sim.body import SIMULATED, HipShare
from stancekit.sim.lifelike import simulate_person
from stancekit.sim.nodes.screen import ScreenResult, screen
from stancekit.sim.person import Person as SimulatedPerson
from stancekit.sim.sensor import add_errors, mount
from stancekit.standing.analysis import StandingResult

HEIGHT_M = 1.75
MASS_KG = 70.0
FORWARD = "+x"
PITCH_DEG = {"sacrum": 15.0, "tibia": -6.0}  # straps never sit level


@dataclass(frozen=True)
class Person:
    folder: str
    title: str
    story: str
    condition: str
    hip_share: HipShare
    seed: int


def _turning_to_the_hips(time_s: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh((time_s - 7) / 1.0))


PEOPLE = (
    Person(
        "simulated-ankle",
        "Keeps to the ankles",
        "This person stands on a firm floor with open eyes, and sways mostly as one rod.",
        "eyes_open_firm",
        0.0,
        5,
    ),
    Person(
        "simulated-hip",
        "Turns to the hips",
        "This person stands with closed eyes, and after about 5 s starts to bend at the hips.",
        "eyes_closed_firm",
        _turning_to_the_hips,
        4,
    ),
)


def run_demo(folder: Path) -> dict[Person, StandingResult]:
    """Screen and analyse each person, and write their logs, their results and an overview."""
    files: dict[str, str | bytes] = {}
    results, stories = {}, {}
    for person in PEOPLE:
        screening = _screen(person)
        logs = {f"{site}.skr": content for site, content in screening.logs.items()}
        findings = (SIMULATED, *(each for each in screening.findings if each.code != SIMULATED.code))
        tables: dict[str, str] = {}
        for site, content in screening.logs.items():
            tables |= recording_files(site, replace(parse_node_log(content, site).recording(), findings=findings))
        results[person] = result = _analyze_files(person, tables)
        stories[person] = (
            f"{person.story} On their own, the nodes show “{screening.extras['verdict']}”, "
            f"from a Strategy Index of {screening.measures['strategy_index']:+.2f}."
        )
        own: dict[str, str | bytes] = {**logs, **tables, **result_files(result, standing_report(result))}
        files |= {f"{person.folder}/{name}": content for name, content in own.items()}
    people = [
        {
            **vars(person),
            "story": stories[person],
            "cards": standing_cards(result),
            "findings": [finding for finding in result.findings if finding != SIMULATED and not finding.measures],
            "picture": covariance_picture(result, person.folder),
        }
        for person, result in results.items()
    ]
    files["report.html"] = render("demo.html", title="Two ways to stand", simulated=SIMULATED_PERSON, people=people)
    replace_files(folder, files)
    return results


def _screen(person: Person) -> ScreenResult:
    who = SimulatedPerson(person.seed, HEIGHT_M)
    stance = simulate_person(who, condition=person.condition, hip_share=person.hip_share)
    sacrum, tibia = (
        add_errors(mount(ideal, pitch_deg=PITCH_DEG[site]), seed=10 * person.seed + index)
        for index, (site, ideal) in enumerate((("sacrum", stance.sacrum), ("tibia", stance.tibia)))
    )
    return screen(sacrum, tibia, sacrum_forward=FORWARD, tibia_forward=FORWARD, seed=person.seed)


def _analyze_files(person: Person, inputs: dict[str, str]) -> StandingResult:
    """Go through the reader, so that analysing the written files gives exactly the same result."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in inputs.items():
            Path(scratch, name).write_text(content, encoding="utf-8")
        recordings = [
            replace(read_recording(Path(scratch, name)), source=f"{person.folder}/{name}")
            for name in ("sacrum.csv", "tibia.csv")
        ]
    return analyze(*recordings, height_m=HEIGHT_M, mass_kg=MASS_KG, sacrum_forward=FORWARD, tibia_forward=FORWARD)
