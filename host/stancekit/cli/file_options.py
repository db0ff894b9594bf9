"""Options that settle what an input file leaves open."""

from typing import Annotated

import typer

RateOption = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="Sampling rate, for files without usable times.")
]
AccUnitOption = Annotated[
    str | None, typer.Option("--acc-unit", metavar="UNIT", help="m/s2, g or mg, if the file does not say or is wrong.")
]
GyroUnitOption = Annotated[
    str | None,
    typer.Option("--gyro-unit", metavar="UNIT", help="rad/s or deg/s, if the file does not say or is wrong."),
]
AccSignOption = Annotated[
    str | None,
    typer.Option(
        "--acc-sign",
        metavar="normal|inverted",
        help="inverted if the upward axis reads -1 g, as on an iPhone. Two sensors may differ: inverted,normal.",
    ),
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="ROLE=COLUMNS;...",
        help='What a table\'s columns hold, by number or name: "time=1 in ms; acc=2,3,4 in g" or "time=1; cop=2,3".',
    ),
]
CopUnitOption = Annotated[
    str | None, typer.Option("--cop-unit", metavar="UNIT", help="m, cm or mm, if the plate's file does not say.")
]
PlateNumberOption = Annotated[
    int | None, typer.Option("--plate-number", metavar="N", help="Which of a file's plates to use, from 1.")
]
PlateForwardOption = Annotated[
    str | None, typer.Option("--plate-forward", metavar="AXIS", help="The plate's axis that the person faced.")
]
PlateLeftOption = Annotated[
    str | None, typer.Option("--plate-left", metavar="AXIS", help="The plate's axis to the person's left.")
]
SurfaceZOption = Annotated[
    float | None,
    typer.Option(
        "--surface-z", metavar="M", help="The standing surface's z in the plate's axes, for COP from moments."
    ),
]
