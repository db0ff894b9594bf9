"""`stancekit analyze`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import stancekit
from stancekit.cli import file_options as files
from stancekit.cli.options import HeightOption, JsonOption, OutOption, SacrumForwardOption, TibiaForwardOption
from stancekit.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(analyze)


def analyze(
    sacrum: Annotated[
        Path,
        typer.Argument(metavar="SACRUM", help="The sacrum sensor's file, folder or zip. It may hold both sensors."),
    ],
    tibia: Annotated[Path | None, typer.Argument(metavar="[TIBIA]", help="The tibia sensor's.")] = None,
    height: HeightOption = None,
    mass: Annotated[float | None, typer.Option(metavar="KG", help="The person's mass in kilograms.")] = None,
    sacrum_forward: SacrumForwardOption = None,
    tibia_forward: TibiaForwardOption = None,
    steps: Annotated[
        str | None,
        typer.Option(metavar="START:END", help="Find forward, and swapped sensors, from a few steps in these seconds."),
    ] = None,
    bow: Annotated[str | None, typer.Option(metavar="START:END", help="The same from a bow forward and back.")] = None,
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
    rate: files.RateOption = None,
    acc_unit: files.AccUnitOption = None,
    gyro_unit: files.GyroUnitOption = None,
    acc_sign: files.AccSignOption = None,
    columns: files.ColumnsOption = None,
    sacrum_sensor: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Which of a file's sensors was on the sacrum: a label, or #2.")
    ] = None,
    tibia_sensor: Annotated[str | None, typer.Option(metavar="LABEL", help="The same for the tibia, or none.")] = None,
    sacrum_gyro: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The sacrum's gyroscope, if it is in a file of its own.")
    ] = None,
    tibia_gyro: Annotated[Path | None, typer.Option(metavar="FILE", help="The same for the tibia.")] = None,
    sync: Annotated[
        str, typer.Option(metavar="auto|tap|timestamps|start", help="How to align sensors with separate clocks.")
    ] = "auto",
    sacrum_height: Annotated[
        float | None,
        typer.Option(metavar="M", help="The sacrum sensor's height above the floor (default: 0.57 x height)."),
    ] = None,
    tibia_height: Annotated[
        float | None,
        typer.Option(metavar="M", help="The tibia sensor's height above the floor (default: 0.20 x height)."),
    ] = None,
    proportions: Annotated[
        str | None, typer.Option(metavar="NAME=SHARE,...", help="The body's own proportions, such as trunk_mass=0.7.")
    ] = None,
    plate: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Compare with this force plate recording of the trial.")
    ] = None,
    plate_window: Annotated[
        str | None,
        typer.Option(metavar="FROM:TO", help="Where the plate's start lies from the sensors' (default: -10:1 s)."),
    ] = None,
    plate_forward: files.PlateForwardOption = None,
    plate_left: files.PlateLeftOption = None,
    plate_rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="The plate's rate, if its file has no usable times.")
    ] = None,
    plate_columns: Annotated[
        str | None, typer.Option(metavar="ROLE=COLUMNS;...", help="As --columns, for the plate's table.")
    ] = None,
    plate_number: files.PlateNumberOption = None,
    cop_unit: files.CopUnitOption = None,
    surface_z: files.SurfaceZOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Assess a standing trial: strategy, coherence, sway and joint loads.

    A recording is a node log, another maker's export, or a table with the columns time_s, acc_x, acc_y, acc_z
    (m/s2, with gravity) and optionally gyr_x, gyr_y, gyr_z (rad/s). `stancekit inspect FILE` shows what a file
    holds and which options it needs.
    """
    from stancekit.api import standing

    if plate is None and {plate_rate, plate_columns, plate_number, cop_unit, surface_z} != {None}:
        raise InputError(
            "--plate-rate, --plate-columns, --plate-number, --cop-unit and --surface-z need a plate's file: "
            "give --plate."
        )
    plate_recording = None
    if plate is not None:
        from stancekit.files.plates import read_plate

        try:
            plate_recording = read_plate(
                plate,
                rate_hz=plate_rate,
                cop_unit=cop_unit,
                plate_number=plate_number,
                surface_z_m=surface_z,
                columns=plate_columns,
            )
        except InputError as error:
            raise InputError(re.sub("--(rate|columns)", r"--plate-\1", str(error))) from None
    result = standing.analyze(
        sacrum,
        tibia,
        height_m=height,
        mass_kg=mass,
        sacrum_forward=sacrum_forward,
        tibia_forward=tibia_forward,
        lean_s=_parse_span(lean, "--lean"),
        bow_s=_parse_span(bow, "--bow"),
        steps_s=_parse_span(steps, "--steps"),
        start_s=start,
        end_s=end,
        rate_hz=rate,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        acc_sign=acc_sign,
        columns=columns,
        sacrum_height_m=sacrum_height,
        tibia_height_m=tibia_height,
        sacrum_sensor=sacrum_sensor,
        tibia_sensor=tibia_sensor,
        sacrum_gyro=sacrum_gyro,
        tibia_gyro=tibia_gyro,
        sync=sync,
        proportions=proportions,
        plate=plate_recording,
        plate_window_s=None if plate_window is None else _parse_window(plate_window),
        plate_forward=plate_forward,
        plate_left=plate_left,
    )
    report = None if out is None else stancekit.save(result, out)
    if as_json:
        print(result.to_json())
        return

    from stancekit.model.printable import printable
    from stancekit.report.plate.summary import COMPARISON_MEASURES
    from stancekit.report.standing.summary import KEY_MEASURES, standing_cards
    from stancekit.report.terminal import print_result

    print_result(result, standing_cards(result), KEY_MEASURES + (COMPARISON_MEASURES if plate else ()))
    print("For all measures, add --out DIR or --json." if report is None else printable(f"Report: {report}"))


def _parse_span(text: str | None, option: str) -> tuple[float, float] | None:
    if text is None:
        return None
    if match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*[:-]\s*(\d+\.?\d*|\.\d+)\s*", text):
        return float(match[1]), float(match[2])
    raise InputError(f"{option} is {text!r}. Give its start and end in seconds, as in {option} 0:8.")


def _parse_window(text: str) -> tuple[float, float]:
    try:
        earliest_s, latest_s = map(float, text.replace("−", "-").split(":"))
    except ValueError:
        raise InputError(f"--plate-window is {text!r}. Give two lags in seconds, as in --plate-window=-10:1.") from None
    return earliest_s, latest_s
