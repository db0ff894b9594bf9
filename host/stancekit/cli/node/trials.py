"""`stancekit node record`, `download` and `erase`."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stancekit.cli.node.shared import PortsOption, given, print_json, say, tell
from stancekit.cli.options import HeightOption, JsonOption
from stancekit.errors import InputError
from stancekit.phrases import counted

if TYPE_CHECKING:
    from stancekit.nodes.node import Node
    from stancekit.nodes.record import Plan

DEFAULT_FOLDER = Path("trials")
MAX_REPEATS = 20
INTERRUPTED_STATUS = 130
_STANCE = "Stand still and look straight ahead."
_INSTRUCTIONS = {
    "eyes_open_firm": "Stand on the floor and look at a mark straight ahead.",
    "eyes_closed_firm": "Stand on the floor with the eyes closed. Someone must stand by.",
    "eyes_open_foam": "Stand on the foam and look at a mark straight ahead. Someone must stand by.",
    "eyes_closed_foam": "Stand on the foam with the eyes closed. Someone must stand by.",
}

FolderOption = Annotated[Path, typer.Option("--out", metavar="DIR", help="The download folder.")]
AnalyzeOption = Annotated[bool, typer.Option("--analyze", help="Write a report for each whole trial that has none.")]
MassOption = Annotated[float | None, typer.Option("--mass", metavar="KG", help="The person's mass in kilograms.")]
ManifestOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Add each valid trial to this study manifest, CSV or xlsx.")
]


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
    from stancekit.nodes.discovery import open_nodes
    from stancekit.nodes.record import sacrum_node

    plans = _plans(subject, condition or [], protocol, repeats, duration)
    if manifest and not (subject and plans[0].condition):
        raise InputError("A manifest's rows need --subject, and --condition or --protocol.")
    if not manifest and (group or session):
        raise InputError("--group and --session go only into a manifest. Give --manifest too.")
    filing = Filing(out, analyze, manifest, given(group=group, session=session, height_m=height, mass_kg=mass))
    filing.check()
    verdicts: list[dict[str, Any]] = []
    with open_nodes(ports or (), tell) as nodes:
        sacrum, stop = sacrum_node(nodes), None
        try:
            for number, plan in enumerate(plans, 1):
                _run(sacrum, nodes, plan, f"Trial {number} of {len(plans)}", verdicts, is_guided=not yes)
        except (InputError, KeyboardInterrupt, EOFError) as error:  # what was recorded so far is still wanted
            stop = error
        copies, failures = filing.fetch(nodes) if verdicts else ([], [])
    recorded = {verdict["trial"] for verdict in verdicts}
    trials = [trial for trial in trials_of(copies) if trial.header.get("trial") in recorded]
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
        indices = {verdict["trial"]: verdict["strategy_index"] for verdict in verdicts}
        print_json("node record", trials=[{**each, "strategy_index": indices[each["trial"]]} for each in summaries])


def download(
    out: FolderOption = DEFAULT_FOLDER,
    analyze: AnalyzeOption = False,
    height: HeightOption = None,
    mass: MassOption = None,
    manifest: ManifestOption = None,
    ports: PortsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Copy and verify the trials that are not here yet, from one node or both. Nothing is erased."""
    from dataclasses import replace

    from stancekit.cli.node.filing import Filing, describe, trials_of
    from stancekit.nodes.discovery import open_nodes

    filing = Filing(out, analyze, manifest, given(height_m=height, mass_kg=mass))
    replace(filing, manifest=None).check()
    rows = replace(filing, details={})  # a node may hold several people's trials
    rows.check()
    with open_nodes(ports or (), tell) as nodes:
        copies, failures = filing.fetch(nodes)
    trials = trials_of(copies)
    rows.list_in_manifest(trials)
    unreported = [each for each in trials if not each.missing_roles and not (each.folder / "report.html").exists()]
    if analyze and filing.details and len({str(each.header.get("subject")) for each in unreported}) > 1:
        raise InputError(
            "The logs are copied, but they are of several people, and --height and --mass are one person's. "
            "Leave those out, or run `stancekit analyze` on each trial's folder."
        )
    summaries = [filing.summary(trial) for trial in trials]
    if not as_json:
        for summary in summaries:
            say(describe(summary))
    if failures:
        raise InputError(" ".join(failures))
    if as_json:
        print_json("node download", copied=sum(copy.is_new for copy in copies), trials=summaries)


def erase(
    out: FolderOption = DEFAULT_FOLDER,
    force: Annotated[bool, typer.Option("--force", help="Erase every trial, copied or not.")] = False,
    ports: PortsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Erase the trials that have a verified copy in the download folder."""
    from stancekit.nodes import download as copying
    from stancekit.nodes.archive import Archive
    from stancekit.nodes.discovery import open_nodes

    archive, found = None if force else Archive(out), []
    with open_nodes(ports or (), tell) as nodes:
        for node in nodes:
            erased = copying.erase(node, archive)
            found.append({"port": node.port, "removed": erased.removed, "kept": erased.kept})
            kept = f" Kept {len(erased.kept)} with no verified copy in {out}: download first." * bool(erased.kept)
            if not as_json:
                say(f"{node.port}: erased {counted(len(erased.removed), 'log')}.{kept}")
    if as_json:
        print_json("node erase", nodes=found)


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
    return [Plan(subject, name, duration_s, step % 4 + 1) for step, name in enumerate(names) for _ in range(repeats)]


def _run(
    sacrum: "Node",
    nodes: "Sequence[Node]",
    plan: "Plan",
    title: str,
    verdicts: list[dict[str, Any]],
    *,
    is_guided: bool,
) -> None:
    """One trial, and its repeats while it is invalid and the user wants another."""
    from stancekit.cli.node.live import live_display
    from stancekit.files.node_problems import problem_finding
    from stancekit.findings import Severity
    from stancekit.nodes.record import record as record_trial
    from stancekit.nodes.record import strategy_index

    tell(
        f"{title}{f', {plan.condition}' if plan.condition else ''}. {_INSTRUCTIONS.get(plan.condition or '', _STANCE)}"
    )
    while True:
        if is_guided:
            _answer("Press Enter to start. Ctrl-C stops.", nodes)
        with live_display() as show:
            verdict = record_trial(sacrum, plan, show)
        refusal = problem_finding(verdict, Severity.ERROR).message if verdict["problem"] else ""
        if not verdict["is_recorded"]:
            refusal = f"{sacrum.port}: the trial did not start. {refusal}"
            with suppress(EOFError):  # a tibia node that fell asleep should not cost the rest of a protocol
                if is_guided and _agrees(f"{refusal} Try again?", nodes):
                    continue
            raise InputError(refusal)
        verdicts.append(verdict | {"strategy_index": strategy_index(verdict)})
        tell(refusal or f"The nodes show {verdict['label']} strategy: Strategy Index {strategy_index(verdict):+.2f}.")
        if not (refusal and is_guided) or not _agrees("Repeat it?", nodes):
            return


def _agrees(question: str, nodes: "Sequence[Node]") -> bool:
    return not _answer(f"{question} [Y/n]", nodes).strip().lower().startswith("n")


def _answer(question: str, nodes: "Sequence[Node]") -> str:
    from stancekit.nodes.node import kept_awake

    tell(question)
    with kept_awake(nodes):
        line = sys.stdin.readline()
    if not line:
        raise EOFError
    return line
