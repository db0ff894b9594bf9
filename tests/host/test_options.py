"""A trial's options are the same in its command, its function, its checks and a manifest."""

import dataclasses
import inspect

import pytest

import stancekit
from stancekit.model import options
from stancekit.standing.options import Options
from stancekit.walking.options import GaitOptions
from tests.support.cohorts import write_manifest, write_trial
from tests.support.interface import commands

# A study gives a second trial in a row of its own, and a plate under the sensors in that plate's columns.
VERSUS = (options.Option("--versus", "versus", (), "file"),)
PLATE_UNDER_SENSORS = (
    *(
        options.Option(f"--{name}", name.replace("-", "_"), (), "text")
        for name in ("plate", "plate-forward", "plate-left")
    ),
    *options.PLATE_WINDOW,
)


@pytest.mark.parametrize(
    ("command", "function", "listed", "checked", "more_flags"),
    [
        (
            "analyze",
            "analyze",
            options.SENSORS + PLATE_UNDER_SENSORS,
            Options,
            {"--plate-rate", "--plate-columns", *(each.flag for each in options.PLATE_FILE)},
        ),
        ("plate", "analyze_plate", options.PLATE, None, set()),
        ("gait", "gait", options.WALKING + VERSUS, GaitOptions, set()),
    ],
)
def test_the_spellings_agree(command, function, listed, checked, more_flags):
    arguments = {each.argument for each in listed}
    assert set(inspect.signature(getattr(stancekit, function)).parameters) == arguments
    assert set(commands()[f"stancekit {command}"]) == {each.flag for each in listed} - {""} | more_flags | {
        "--out",
        "--json",
    }
    assert checked is None or {each.name for each in dataclasses.fields(checked)} <= arguments


def test_a_manifest_gives_the_bodys_proportions(tmp_path):
    row = {"subject": "a", "condition": "EO", **write_trial(tmp_path, "a", seed=0, hip_share=0.5)}
    rows = [row | {"proportions": text} for text in ("trunk_mass = 0.6; leg_mass=0.37", "", "trunk=1")]
    measures = stancekit.run_study(write_manifest(tmp_path / "manifest.csv", rows)).tables["measures"]
    files, known = (tmp_path / row[site] for site in ("sacrum", "tibia")), dict(list(row.items())[4:])
    alone = stancekit.analyze(*files, **known, proportions=stancekit.Proportions(trunk_mass=0.6, leg_mass=0.37))
    assert measures["cop_rdist_mm"][0] == alone.measures["cop_rdist_mm"] != measures["cop_rdist_mm"][1]
    assert "column proportions is 'trunk=1'" in measures["problem"][2]
