"""`stancekit analyze`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli.options import HeightOption, JsonOption, OutOption, SacrumForwardOption, TibiaForwardOption
from stancekit.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(analyze)


def analyze(
    sacrum: Annotated[Path, typer.Argument(metavar="SACRUM", help="The sacrum sensor's recording.")],
    tibia: Annotated[
        Path | None, typer.Argument(metavar="[TIBIA]", help="The tibia sensor's, on the same clock.")
    ] = None,
    height: HeightOption = None,
    mass: Annotated[float | None, typer.Option(metavar="KG", help="The person's mass in kilograms.")] = None,
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    lean: Annotated[
        str | None,
        typer.Option(metavar="START:END", help="Find forward from a slow lean forward and back within these seconds."),
    ] = None,
    start: Annotated[
        float | None, typer.Option(metavar="S", help="Begin this many seconds after the first sample.")
    ] = None,
    end: Annotated[
        float | None, typer.Option(metavar="S", help="Stop this many seconds after the first sample.")
    ] = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Sampling rate, for files without usable times.")
    ] = None,
    acc_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="m/s2, g or mg, if the file does not say.")
    ] = None,
    gyro_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="rad/s or deg/s, if the file does not say.")
    ] = None,
    sacrum_height: Annotated[
        float | None,
        typer.Option(metavar="M", help="The sacrum sensor's height above the floor (default: 0.57 x height)."),
    ] = None,
    tibia_height: Annotated[
        float | None,
        typer.Option(metavar="M", help="The tibia sensor's height above the floor (default: 0.20 x height)."),
    ] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Assess a standing trial: strategy, coherence, sway and joint loads.

    A recording is a CSV table with the columns time_s, acc_x, acc_y, acc_z (m/s2, with gravity) and
    optionally gyr_x, gyr_y, gyr_z (rad/s).
    """
    from stancekit import api

    result = api.analyze(
        sacrum,
        tibia,
        height_m=height,
        mass_kg=mass,
        sacrum_forward=sacrum_forward,
        tibia_forward=tibia_forward,
        lean_s=None if lean is None else _parse_span(lean),
        start_s=start,
        end_s=end,
        rate_hz=rate,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        sacrum_height_m=sacrum_height,
        tibia_height_m=tibia_height,
    )
    report = None if out is None else api.save(result, out)
    if as_json:
        print(result.to_json())
        return

    from stancekit.printable import printable
    from stancekit.report.standing_summary import KEY_MEASURES, standing_cards
    from stancekit.report.terminal import print_result

    print_result(result, standing_cards(result), KEY_MEASURES)
    print("For all measures, add --out DIR or --json." if report is None else printable(f"Report: {report}"))


def _parse_span(text: str) -> tuple[float, float]:
    if match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*[:-]\s*(\d+\.?\d*|\.\d+)\s*", text):
        return float(match[1]), float(match[2])
    raise InputError(f"--lean is {text!r}. Give its start and end in seconds, as in --lean 0:8.")
