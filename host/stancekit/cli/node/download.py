"""`stancekit node download` and `erase`."""

from typing import Annotated

import typer

from stancekit.cli.node.shared import (
    DEFAULT_FOLDER,
    AnalyzeOption,
    FolderOption,
    ManifestOption,
    MassOption,
    PortsOption,
    print_json,
    say,
    tell,
)
from stancekit.cli.options import HeightOption, JsonOption
from stancekit.model.errors import InputError
from stancekit.model.phrases import counted


def download(
    out: FolderOption = DEFAULT_FOLDER,
    analyze: AnalyzeOption = False,
    height: HeightOption = None,
    mass: MassOption = None,
    manifest: ManifestOption = None,
    ports: PortsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Copy and verify new trials, from one node or both. Nothing is erased."""
    from stancekit.cli.node.filing import Filing, describe, trials_of
    from stancekit.nodes.discovery import open_nodes

    # No height or mass goes into the manifest, since a node may hold several people's trials.
    filing = Filing(out, analyze=analyze, height_m=height, mass_kg=mass, manifest=manifest)
    filing.check()
    with open_nodes(ports or (), tell) as nodes:
        copies, failures = filing.fetch(nodes)
    trials = trials_of(copies)
    filing.list_in_manifest(trials)
    subjects = {str(trial.header.get("subject")) for trial in trials if trial.awaits_report}
    if analyze and (height or mass) and len(subjects) > 1:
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
    """Erase the trials that have a verified copy here. Give the --out that they were downloaded to."""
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
