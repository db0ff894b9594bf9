"""One person's walks in two conditions."""

from dataclasses import replace
from pathlib import Path

from stancekit.model.catalogue.values import in_catalogue_order, reasons
from stancekit.model.catalogue.walking import DISTANCES
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.walking.analysis import NO_HEIGHT, GaitResult
from stancekit.walking.columns import height_scaled
from stancekit.walking.trajectory import mean_distances

_SHARED_SETTINGS = {
    "surface": "their surface",
    "events": "their events",
    "com_markers": "their CoM markers",
    "height_m": "the person's height",
}


def compare_walks(result: GaitResult, versus: GaitResult) -> GaitResult:
    """`result` with the distances from its CoM loop to that of the same person in another condition."""
    name = Path(versus.settings["markers"]).name
    findings = [
        replace(each, code=f"versus_{each.code}", observation=f"In {name}: {each.observation}")
        for each in versus.findings
        if each.severity is not Severity.INFO
    ]
    first, second, height_m = result.com_trajectory_m, versus.com_trajectory_m, result.settings["height_m"]
    if first is None or second is None:
        values = reasons({DISTANCES: "One of the two trials has no usable gait cycle."})
    elif result.settings["side"] != versus.settings["side"]:
        values = reasons({DISTANCES: "The two CoM loops are of different sides. Try the other --side."})
    else:
        distances_m = mean_distances(first, second)
        values = height_scaled("distance", distances_m, height_m) if height_m else reasons({DISTANCES: NO_HEIGHT})
        findings += _differences(result, versus, name)
    measures, unavailable = in_catalogue_order(values, [DISTANCES])
    other = {"settings": dict(versus.settings), "measures": dict(versus.measures), "curves": versus.extras["curves"]}
    return replace(
        result,
        settings={**result.settings, "versus": versus.settings["markers"]},
        measures={**result.measures, **measures},
        unavailable={key: why for key, why in result.unavailable.items() if key not in measures} | unavailable,
        findings=worst_first([*result.findings, *findings]),
        extras={**result.extras, "versus": other},
        versus=versus,
    )


def _differences(result: GaitResult, versus: GaitResult, name: str) -> list[Finding]:
    findings = []
    for key, words in _SHARED_SETTINGS.items():
        here, there = result.settings[key], versus.settings[key]
        if here != there and None not in (here, there):
            observation = f"The two trials differ in {words}: {here} here, and {there} in {name}."
            advice = "Part of the distance comes from that." + " Give --events zeni." * (key == "events")
            findings.append(Finding(Severity.WARNING, "versus_differs", observation, advice))
    return findings
