"""`stancekit gait`."""

from pathlib import Path
from typing import Annotated

import typer

import stancekit
from stancekit.cli.options import HeightOption, JsonOption, OutOption
from stancekit.model.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(gait)


def gait(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A C3D or TRC file, or a Vicon, Qualisys or D-Flow text export.")
    ],
    com: Annotated[
        str, typer.Option(metavar="pelvis|model", help="The centre of mass: mid-pelvis, or the file's own model.")
    ] = "pelvis",
    toe: Annotated[
        str | None,
        typer.Option(metavar="toe|mt1-mt5|mt2|hallux|met", help="The toe marker (default: the first of these found)."),
    ] = None,
    events: Annotated[
        str, typer.Option(metavar="auto|file|zeni", help="Gait events: the file's own, or found from the markers.")
    ] = "auto",
    height: HeightOption = None,
    leg_length: Annotated[
        float | None, typer.Option(metavar="M", help="Leg length (default: the file's, else ASIS to ankle).")
    ] = None,
    side: Annotated[str, typer.Option(metavar="right|left", help="Whose cycles make the CoM loop.")] = "right",
    versus: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The same person in another condition, to compare with.")
    ] = None,
    targets: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The targets shown in this trial, as `stancekit targets` writes."),
    ] = None,
    target_start: Annotated[
        float, typer.Option(metavar="S", help="When the targets' clock read 0, in seconds from the first frame.")
    ] = 0.0,
    target_origin: Annotated[
        str, typer.Option(metavar="FORWARD,LEFT", help="The targets' origin, in metres from the laboratory's.")
    ] = "0,0",
    marker: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=LABEL", help="Name a marker, as in left_heel=LCAL. A+B is a midpoint. Repeatable."),
    ] = None,
    subject: Annotated[str | None, typer.Option(metavar="NAME", help="Whom to analyse, if there are several.")] = None,
    up: Annotated[
        str | None, typer.Option(metavar="AXIS", help="Up, as an axis or three numbers (default: from the body).")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="mm|cm|m|in", help="The unit, if the file's is wrong.")] = None,
    start: Annotated[
        float | None, typer.Option(metavar="S", help="Begin this many seconds after the first frame.")
    ] = None,
    end: Annotated[
        float | None, typer.Option(metavar="S", help="Stop this many seconds after the first frame.")
    ] = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Assess balance in walking from motion capture: D_N, steps, CoM path and foot placement.

    It needs markers on both heels, toes and ASIS, and on both PSIS or the sacrum.
    """
    from stancekit.api import walking
    from stancekit.model.printable import printable
    from stancekit.walking.options import parse_marker_map

    result = walking.gait(
        file,
        versus=versus,
        targets=targets,
        com=com.lower(),
        toe=toe and toe.lower(),
        events=events.lower(),
        side=side.lower(),
        height_m=height,
        leg_length_m=leg_length,
        markers=parse_marker_map(marker or ()),
        subject=subject,
        up=up,
        unit=unit and unit.lower(),
        start_s=start,
        end_s=end,
        target_start_s=target_start,
        target_origin_m=_parse_origin(target_origin),
    )
    report = None if out is None else stancekit.save(result, out)
    if as_json:
        print(result.to_json())
        return

    from stancekit.report.terminal import print_result
    from stancekit.report.walking.summary import key_measures, method_text, walking_cards

    print(printable(method_text(result)))
    print_result(result, walking_cards(result), key_measures(result))
    print("For all measures, add --out DIR or --json." if report is None else printable(f"Report: {report}"))


def _parse_origin(text: str) -> tuple[float, float]:
    try:
        forward_m, left_m = map(float, text.split(","))
    except ValueError:
        raise InputError(f"--target-origin is {text!r}. Give metres forward and left, as in 0.5,-0.1.") from None
    return forward_m, left_m
