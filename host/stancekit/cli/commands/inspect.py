"""`stancekit inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli import file_options as files
from stancekit.cli.options import JsonOption


def register(app: typer.Typer) -> None:
    app.command()(inspect)


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Sensors, a force plate or markers: a file, folder or zip.")
    ],
    rate: files.RateOption = None,
    acc_unit: files.AccUnitOption = None,
    gyro_unit: files.GyroUnitOption = None,
    acc_sign: files.AccSignOption = None,
    columns: files.ColumnsOption = None,
    cop_unit: files.CopUnitOption = None,
    plate_number: files.PlateNumberOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what a file holds, and the command to try on it."""
    from stancekit.api.inspection import inspect_file

    found = inspect_file(
        file,
        rate_hz=rate,
        acc_unit=acc_unit,
        gyro_unit=gyro_unit,
        acc_sign=acc_sign,
        columns=columns,
        cop_unit=cop_unit,
        plate_number=plate_number,
    )
    if as_json:
        print(found.to_json())
        return

    from stancekit.report.inspection import print_inspection

    print_inspection(found)
