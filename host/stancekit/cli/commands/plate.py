"""`stancekit plate`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli import file_options as files
from stancekit.cli.options import JsonOption, OutOption
from stancekit.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(plate)


def plate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A force plate's table or C3D file.")],
    lowpass: Annotated[str, typer.Option(metavar="HZ|none", help="The low-pass filter's cut-off.")] = "5",
    forward: files.PlateForwardOption = None,
    left: files.PlateLeftOption = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Begin this long after the first sample.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Stop this long after the first sample.")] = None,
    rate: files.RateOption = None,
    cop_unit: files.CopUnitOption = None,
    plate_number: files.PlateNumberOption = None,
    surface_z: files.SurfaceZOption = None,
    columns: files.ColumnsOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure sway on a force plate, from COP columns or from forces and moments."""
    from stancekit.api.plate import analyze_plate
    from stancekit.api.saving import save

    result = analyze_plate(
        file,
        lowpass_hz=_parse_cutoff(lowpass),
        forward=forward,
        left=left,
        start_s=start,
        end_s=end,
        rate_hz=rate,
        cop_unit=cop_unit,
        plate_number=plate_number,
        surface_z_m=surface_z,
        columns=columns,
    )
    report = out and save(result, out)
    if as_json:
        print(result.to_json())
        return

    from stancekit.model.printable import printable
    from stancekit.report.plate.summary import KEY_MEASURES, plate_cards
    from stancekit.report.terminal import print_result

    print_result(result, plate_cards(result), KEY_MEASURES)
    print(printable(f"Report: {report}") if report else "For all measures, add --out DIR or --json.")


def _parse_cutoff(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise InputError(f"--lowpass is {text!r}. Give a frequency in Hz, such as 5, or none.") from None
