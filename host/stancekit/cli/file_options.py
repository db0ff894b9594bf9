"""Options that settle what an input file leaves open."""

from typing import Annotated

import typer

RateOption = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="Sampling rate, for files without usable times.")
]
AccUnitOption = Annotated[
    str | None, typer.Option("--acc-unit", metavar="UNIT", help="m/s2, g or mg, if the file does not say.")
]
GyroUnitOption = Annotated[
    str | None, typer.Option("--gyro-unit", metavar="UNIT", help="rad/s or deg/s, if the file does not say.")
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
