"""`stancekit export`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli import file_options as files


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="FILE...", help="One trial's recordings, or any number of results or their folders."),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write into; for BIDS, the dataset's root.")],
    to: Annotated[
        str, typer.Option(metavar="csv|bids|xlsx", help="Recordings go to csv or bids, and results to csv or xlsx.")
    ] = "csv",
    sensor: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Export only this sensor. May be repeated.")
    ] = None,
    gyro: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The one sensor's gyroscope, if it is in a file of its own.")
    ] = None,
    subject: Annotated[str, typer.Option(metavar="LABEL", help="BIDS: the subject, in letters and digits.")] = "01",
    session: Annotated[str | None, typer.Option(metavar="LABEL", help="BIDS: the session.")] = None,
    task: Annotated[str, typer.Option(metavar="LABEL", help="BIDS: the task, such as eyesClosed.")] = "stance",
    run: Annotated[int | None, typer.Option(metavar="N", help="BIDS: the number of a repeated trial.")] = None,
    rate: files.RateOption = None,
    acc_unit: files.AccUnitOption = None,
    gyro_unit: files.GyroUnitOption = None,
    acc_sign: files.AccSignOption = None,
    columns: files.ColumnsOption = None,
    cop_unit: files.CopUnitOption = None,
    plate_number: files.PlateNumberOption = None,
    plate_forward: files.PlateForwardOption = None,
    plate_left: files.PlateLeftOption = None,
    surface_z: files.SurfaceZOption = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files of an earlier export.")] = False,
) -> None:
    """Write recordings as plain CSV or Motion-BIDS, and results as CSV or xlsx."""
    from stancekit.api.export import export_files
    from stancekit.model.printable import printable
    from stancekit.report.terminal import print_findings

    exported = export_files(
        inputs,
        out,
        to=to,
        sensors=sensor or (),
        gyro=gyro,
        subject=subject,
        session=session,
        task=task,
        run=run,
        rate_hz=rate,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        acc_sign=acc_sign,
        columns=columns,
        cop_unit=cop_unit,
        plate_number=plate_number,
        plate_forward=plate_forward,
        plate_left=plate_left,
        surface_z_m=surface_z,
        overwrite=overwrite,
    )
    print_findings(exported.findings)
    for path in exported.paths:
        print(printable(f"Wrote {path}"))
