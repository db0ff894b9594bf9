"""`stancekit node`."""

import typer

from stancekit.cli.node import care, setup, trials


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Set up, run and read the nodes over USB.")
    group.command("list")(setup.list_nodes)
    for command in (
        setup.install,
        setup.pair,
        care.status,
        care.selftest,
        care.calibrate,
        trials.record,
        trials.download,
        trials.erase,
    ):
        group.command()(command)
    app.add_typer(group, name="node")
    app.command("bench-imu")(care.bench_imu)
