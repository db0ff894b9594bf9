"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

OutOption = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write report.html, result.json and signals.csv here.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]
SacrumForwardOption = Annotated[
    str | None,
    typer.Option(
        "--sacrum-forward",
        metavar="AXIS",
        help="The sacrum sensor's axis that points most nearly forward, such as +x or -z.",
    ),
]
TibiaForwardOption = Annotated[
    str | None, typer.Option("--tibia-forward", metavar="AXIS", help="The same for the tibia sensor.")
]
HeightOption = Annotated[float | None, typer.Option("--height", metavar="M", help="The person's height in metres.")]
