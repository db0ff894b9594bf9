"""An inspection in the terminal."""

from collections import defaultdict
from dataclasses import replace

from rich import box
from rich.table import Table

from stancekit.model.findings import Finding
from stancekit.model.phrases import some
from stancekit.model.printable import printable
from stancekit.report.terminal import console, print_findings
from stancekit.survey import Inspection, Survey

SHOWN_FROM_S = 3.0  # a recording with less than this outside its longest quiet stretch is one trial
MAX_STRETCHES = 40
MAX_COLUMNS = 30
_CLOCKS = {
    "shared": "taken to be the one clock of the trial's tables",
    "trial": "shared by the two nodes of this trial",
    "unstated": "not stated",
    "synced": "shared by the maker's sensors",
    "wall": "the device's own date and time; a heel drop aligns it with another file's",
    "own": "this file's own; it takes a heel drop to align it with another file's",
}


def print_inspection(inspection: Inspection) -> None:
    output = console()
    output.print(printable(f"Format: {inspection.file_format}"))
    surveys = {number: each for number, each in enumerate(inspection.sensors, 1) if each}
    for clock in dict.fromkeys(each.clock for each in surveys.values() if each.clock):
        output.print(f"Clock: {_CLOCKS[clock]}")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in ("#", "Sensor", "Rate", "Length", "Units", "Gaps", "Axes"):
        table.add_column(title, overflow="fold")
    numbers: dict[Finding, list[int]] = defaultdict(list)
    for number, survey in surveys.items():
        table.add_row(str(number), *map(printable, _cells(survey)))
        for finding in survey.findings:
            numbers[finding].append(number)
    output.print(table)
    for line in _column_lines(surveys):
        output.print(printable(line))
    for number, survey in surveys.items():
        if survey.quiet_s and survey.duration_s - max(end - start for start, end in survey.quiet_s) > SHOWN_FROM_S:
            spans = some((f"{start_s:g} to {end_s:g} s" for start_s, end_s in survey.quiet_s), MAX_STRETCHES)
            which = f" by sensor #{number}" * (len(surveys) > 1)
            output.print(f"Standing or sitting still{which}: {spans}. Choose one with --start and --end.")
    print_findings(inspection.findings)
    for finding, found_in in numbers.items():
        which = "" if len(found_in) == len(surveys) else ", ".join(f"#{number}" for number in found_in) + ": "
        print_findings([replace(finding, observation=which + finding.observation)])
    print(f"Try:\n  {printable(inspection.command)}")  # not through Rich, which would wrap the line
    for note in inspection.notes:
        print(note)


def _column_lines(surveys: dict[int, Survey]) -> list[str]:
    lines, used = [], set[str]()
    for number, survey in surveys.items():
        taken = [name if name == role else f"{name} as {role}" for name, role in survey.columns if role]
        used |= {name for name, role in survey.columns if role}
        lines += [f"Columns read{f' for #{number}' * (len(surveys) > 1)}: {', '.join(taken)}."] if taken else []
    unused = dict.fromkeys(name for survey in surveys.values() for name, _ in survey.columns if name not in used)
    return lines + ([f"Columns not used: {some(unused, MAX_COLUMNS)}."] if unused else [])


def _cells(survey: Survey) -> list[str]:
    gaps = f"{len(survey.gaps_s)}, {sum(end_s - start_s for start_s, end_s in survey.gaps_s):.2f} s"
    axes = [f"{axis} {direction}" for direction, axis in (("up", survey.up), ("forward", survey.forward)) if axis]
    return [
        survey.label,
        f"{survey.rate_hz:.4g} Hz",
        f"{survey.duration_s:.2f} s",
        ", ".join(survey.units.values()) + (", no gyro" if list(survey.units) == ["accelerometer"] else ""),
        gaps if survey.gaps_s else "none",
        ", ".join(axes),
    ]
