"""`stancekit node record`."""

from typing import TYPE_CHECKING, Annotated

import typer

from stancekit.cli.node.shared import (
    DEFAULT_FOLDER,
    AnalyzeOption,
    FolderOption,
    ManifestOption,
    MassOption,
    PortsOption,
    given,
    print_json,
    say,
    tell,
)
from stancekit.cli.options import HeightOption, JsonOption
from stancekit.model.errors import InputError

if TYPE_CHECKING:
    from stancekit.nodes.record import Plan

MAX_REPEATS = 20
INTERRUPTED_STATUS = 130
_MOST_BLINKS = 4


def record(
    subject: Annotated[str | None, typer.Option(metavar="NAME", help="Who stands; stored with the trial.")] = None,
    condition: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Stored with the trial. Repeat it for several trials.")
    ] = None,
    protocol: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="four_conditions: eyes open and closed, on the floor and on foam."),
    ] = None,
    repeats: Annotated[int, typer.Option(metavar="N", help="Trials of each condition.")] = 1,
    duration: Annotated[
        float | None, typer.Option(metavar="S", help="10 to 120 s. Default: the sacrum node's setting.")
    ] = None,
    out: FolderOption = DEFAULT_FOLDER,
    manifest: ManifestOption = None,
    group: Annotated[str | None, typer.Option(metavar="NAME", help="For the manifest.")] = None,
    session: Annotated[str | None, typer.Option(metavar="NAME", help="For the manifest.")] = None,
    height: HeightOption = None,
    mass: MassOption = None,
    analyze: AnalyzeOption = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Start each trial without waiting for Enter.")] = False,
    ports: PortsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run trials from the computer and download them. Only the sacrum node needs to be plugged in."""
    from stancekit.cli.node.filing import Filing, describe, trials_of
    from stancekit.cli.node.guide import Guide
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.record import strategy_index

    plans = _plans(subject, condition or [], protocol, repeats, duration)
    if manifest and not (subject and plans[0].condition):
        raise InputError("A manifest's rows need --subject, and --condition or --protocol.")
    if not manifest and (group or session):
        raise InputError("--group and --session go only into a manifest. Give --manifest too.")
    details = given(group=group, session=session, height_m=height, mass_kg=mass)
    filing = Filing(out, analyze=analyze, height_m=height, mass_kg=mass, manifest=manifest, details=details)
    filing.check()
    with open_nodes(ports or (), tell) as nodes:
        guide, stop = Guide(nodes, asks=not yes), None
        try:
            guide.run(plans)
        except (InputError, KeyboardInterrupt, EOFError) as error:  # what was recorded so far is still wanted
            stop = error
        copies, failures = filing.fetch(nodes) if guide.verdicts else ([], [])
    indices = {verdict["trial"]: strategy_index(verdict) for verdict in guide.verdicts}
    trials = [trial for trial in trials_of(copies) if trial.header.get("trial") in indices]
    filing.list_in_manifest(trials)
    summaries = [filing.summary(trial) for trial in trials]
    if not as_json:
        for summary in summaries:
            say(describe(summary))
    if isinstance(stop, KeyboardInterrupt):
        tell("Stopped.")
        raise typer.Exit(INTERRUPTED_STATUS)
    if isinstance(stop, EOFError):
        raise InputError("The input ended before Enter was pressed. To start trials without it, add --yes.")
    if stop or failures:
        raise InputError(str(stop or " ".join(failures)))
    if as_json:
        print_json("node record", trials=[{**each, "strategy_index": indices[each["trial"]]} for each in summaries])


def _plans(
    subject: str | None, conditions: list[str], protocol: str | None, repeats: int, duration_s: float | None
) -> "list[Plan]":
    from stancekit.nodes.record import Plan
    from stancekit_node.settings import PROTOCOLS

    if protocol is not None and protocol not in PROTOCOLS:
        raise InputError(f"--protocol is {protocol!r}. Give {' or '.join(PROTOCOLS)}.")
    if conditions and protocol not in (None, "single"):
        raise InputError("Give --protocol or --condition, not both.")
    if not 1 <= repeats <= MAX_REPEATS:
        raise InputError(f"--repeats is {repeats}. Give 1 to {MAX_REPEATS}.")
    names = conditions or PROTOCOLS[protocol or "single"]
    plans = [Plan(subject, name, duration_s, step % _MOST_BLINKS + 1) for step, name in enumerate(names)]
    return [plan for plan in plans for _ in range(repeats)]
