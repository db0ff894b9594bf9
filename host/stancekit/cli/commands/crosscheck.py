"""`stancekit crosscheck`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli.options import JsonOption
from stancekit.model.errors import InputError

_ANSWERS = {True: "yes", False: "no"}


def register(app: typer.Typer) -> None:
    app.command()(crosscheck)


def crosscheck(
    sacrum: Annotated[Path, typer.Argument(metavar="SACRUM.skr", help="The sacrum node's log, or a trial's folder.")],
    tibia: Annotated[
        Path | None, typer.Argument(metavar="TIBIA.skr", help="The tibia node's, of the same trial.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Check the nodes' own result against this computer's.

    It is repeated bit for bit, and in floating point. A difference is an error finding, and the exit status is still 0.
    """
    from stancekit.files.node_logs.read import read_node_log
    from stancekit.nodes.crosscheck import compare

    if tibia is None:
        if not sacrum.is_dir():
            raise InputError(f"{sacrum}: this is not a folder. Give a trial's folder, or both of its logs.")
        sacrum, tibia = sacrum / "sacrum.skr", sacrum / "tibia.skr"
    result = compare.crosscheck(read_node_log(sacrum), read_node_log(tibia))
    if as_json:
        print(result.to_json())
        return

    from stancekit.model.catalogue.crosscheck import COMPARED, QUESTIONS
    from stancekit.report.summary import Card
    from stancekit.report.terminal import print_result

    cards = []
    for question in QUESTIONS:
        value = result.measures[question.name]
        answer = f"cannot be checked. {result.unavailable[question.name]}" if value is None else _ANSWERS[bool(value)]
        cards.append(Card(question.label, answer, ()))
    print_result(result, cards, COMPARED)
