"""`stancekit study` and `stancekit manifest`."""

from pathlib import Path
from typing import Annotated

import typer

from stancekit.cli.options import JsonOption
from stancekit.model.printable import printable


def register(app: typer.Typer) -> None:
    app.command()(study)
    app.command()(manifest)


def study(
    manifest: Annotated[
        Path, typer.Argument(metavar="MANIFEST", help="A CSV or xlsx with one row a trial, or a table of measures.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the report, people's pages and tables here.")],
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Trials at a time (default: one a core).")] = None,
    sacrum_forward: Annotated[
        str | None, typer.Option(metavar="AXIS", help="The sacrum sensor's forward axis, for rows that give none.")
    ] = None,
    tibia_forward: Annotated[str | None, typer.Option(metavar="AXIS", help="The same for the tibia sensor.")] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="ORDER", help="dmy, mdy or ymd, for dates such as 03/04/2024.")
    ] = None,
    measure: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Test this measure, not the papers' set. Repeat it, or give 'all'."),
    ] = None,
    score: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="In a table of measures, this column is a clinical score."),
    ] = None,
    session: Annotated[
        str | None, typer.Option(metavar="NAME", help="Compare groups and conditions in this session, not the first.")
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="GROUP|FILE", help="Give percentiles against this group, or a study's measures.csv."),
    ] = None,
    retest: Annotated[
        str | None,
        typer.Option(
            metavar="A,B|FILE", help="Take the detectable change from these sessions, or a study's reliability.csv."
        ),
    ] = None,
    keep_unreliable: Annotated[
        bool, typer.Option("--keep-unreliable", help="Use the trials that failed a quality check too.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Analyse many trials: protocols, change across visits, and cohort statistics.

    The manifest has the columns subject, condition and the recordings (sacrum, tibia, plate or markers), and
    optionally group, session, date, trial, fall, height_m, mass_kg, age_y and clinical scores. Finished trials
    are kept in DIR, so a second run computes only what changed.
    """
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from stancekit.api.study import update_study
    from stancekit.report.study.terminal import print_study

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Trials", total=None)
        result, digest = update_study(
            manifest,
            out,
            jobs=jobs,
            progress=lambda done, total: bar.update(
                task, completed=done, total=total, description="Trials" if done < total else "Statistics and report"
            ),
            forward_axes=(sacrum_forward, tibia_forward),
            date_order=date_order,
            measures=measure or (),
            scores=score or (),
            session=session,
            reference=reference,
            retest=retest,
            keep_unreliable=keep_unreliable,
        )
    if as_json:
        print(result.to_json())
        return
    print_study(result, digest)
    print(printable(f"Report: {out / 'report.html'}"))


def manifest(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder of recordings.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new .csv or .xlsx file (default: FOLDER/manifest.csv).")
    ] = None,
) -> None:
    """Draft a study's manifest from the names of the files in a folder."""
    from stancekit.files.manifests.draft import draft_manifest, write_draft
    from stancekit.report.terminal import print_findings

    out = out or folder / "manifest.csv"
    draft = draft_manifest(folder, relative_to=out.parent)
    write_draft(draft, out)
    print_findings(draft.findings)
    print(printable(f"Drafted {len(draft.rows)} rows in {out}. Check them, then run: stancekit study {out} --out DIR"))
