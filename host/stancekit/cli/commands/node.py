"""`stancekit node`."""

import typer

from stancekit.cli.node import checks, download, record, setup, status


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Set up, run and read the nodes over USB.")
    group.command("list")(status.list_nodes)
    for command in (
        setup.install,
        setup.pair,
        status.status,
        checks.selftest,
        setup.calibrate,
        record.record,
        download.download,
        download.erase,
    ):
        group.command()(command)
    app.add_typer(group, name="node")
    app.command("bench-imu")(checks.bench_imu)
