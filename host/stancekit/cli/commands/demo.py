"""`stancekit demo`."""

from pathlib import Path
from typing import Annotated

import typer


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the reports and input files go.")] = Path(
        "stancekit-demo"
    ),
) -> None:
    """Analyse two simulated people, and write their recordings and reports."""
    from stancekit.demo import FORWARD, HEIGHT_M, MASS_KG, PEOPLE, run_demo
    from stancekit.report.standing.summary import KEY_MEASURES
    from stancekit.report.terminal import print_comparison

    results = run_demo(out)
    print("Two simulated people. Nothing here was measured on a person.")
    print_comparison({person.title: result for person, result in results.items()}, KEY_MEASURES)
    print(f"Report: {out / 'report.html'}")
    print(f"To analyse the files yourself, run this in {out / PEOPLE[-1].folder}:")
    print(
        f"  stancekit analyze sacrum.csv tibia.csv --sacrum-forward={FORWARD} --tibia-forward={FORWARD} "
        f"--height {HEIGHT_M:g} --mass {MASS_KG:g}"
    )
