"""What follows a download: saying what came, the manifest and the analysis."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

from stancekit.cli.node.shared import tell, transfer_bar
from stancekit.model.errors import InputError
from stancekit.model.findings import Severity
from stancekit.model.phrases import counted
from stancekit.nodes.archive import Archive, StoredTrial, stored_trial
from stancekit.nodes.download import Copy, download
from stancekit.nodes.node import ROLES, Node, kept_awake
from stancekit.standing.options import Options


@dataclass(frozen=True)
class Filing:
    """`height_m` and `mass_kg` are for the analysis, and `details` are further cells for the manifest's rows."""

    folder: Path
    _: KW_ONLY
    analyze: bool = False
    height_m: float | None = None
    mass_kg: float | None = None
    manifest: Path | None = None
    details: Mapping[str, str | float] = field(default_factory=dict)

    def check(self) -> None:
        """Refuse now whatever would fail after the trial."""
        Options(height_m=self.height_m, mass_kg=self.mass_kg)
        if self.manifest:
            from stancekit.nodes.manifest import require_room_for_rows

            require_room_for_rows(self.manifest, self.details)
        Archive(self.folder).require_writable()

    def fetch(self, nodes: Sequence[Node]) -> tuple[list[Copy], list[str]]:
        """The copies, and what went wrong. One node's failure does not hold up the other."""
        copies, failures = [], []
        for node in nodes:
            archive = Archive(self.folder)
            try:
                with kept_awake([other for other in nodes if other is not node]):
                    own = download(node, archive, progress=transfer_bar)
            except InputError as error:
                failures.append(str(error))
                continue
            finally:
                for path in archive.set_aside:
                    tell(f"{path}: set aside, because it does not match the node's log.")
            new, held = sum(copy.is_new for copy in own), sum(copy.path is not None for copy in own)
            tell(f"{node.port}: {counted(new, 'log')} copied and verified, {held - new} already here.")
            failures += [f"{copy.failure} ({copy.node_path} is left on the node.)" for copy in own if copy.failure]
            copies += own
        for copy in copies:
            if copy.is_new and copy.path and copy.path.stem not in ROLES:
                tell(f"{copy.node_path} has no readable header. Its bytes are kept as {copy.path}.")
        return copies, failures

    def list_in_manifest(self, trials: Sequence[StoredTrial]) -> None:
        if not self.manifest:
            return
        from stancekit.nodes.manifest import add_trials

        valid = [trial for trial in trials if trial.is_valid]
        named = [trial for trial in valid if trial.header.get("subject") and trial.header.get("condition")]
        remark = f"{self.manifest}: {counted(add_trials(self.manifest, named, self.details), 'row')} added."
        for count, cause in ((len(trials) - len(valid), "invalid"), (len(valid) - len(named), "unnamed")):
            remark += f" Left out: {counted(count, f'{cause} trial')}." * bool(count)
        tell(remark)

    def summary(self, trial: StoredTrial) -> dict[str, Any]:
        """Analyses a whole trial that has no report yet, if that was asked for."""
        if self.analyze and trial.awaits_report:
            self._analyze(trial)
        return {
            "folder": str(trial.folder),
            **{key: trial.header.get(key) for key in ("trial", "subject", "condition", "started")},
            **{role: None if role in trial.missing_roles else str(trial.path(role)) for role in ROLES},
            "problem": "cut_short" if trial.result is None else trial.result.get("problem"),
            "verdict": trial.result.get("label") if trial.result and trial.is_valid else "invalid",
            "report": trial.report and str(trial.report),
        }

    def _analyze(self, trial: StoredTrial) -> None:
        from stancekit.api.saving import save
        from stancekit.api.standing import analyze

        try:
            result = analyze(trial.path("sacrum"), trial.path("tibia"), height_m=self.height_m, mass_kg=self.mass_kg)
            save(result, trial.folder)
        except InputError as error:
            tell(f"Not analysed: {error}")
            return
        for finding in result.findings:  # the nodes' verdict cannot see these, such as a wrong forward axis
            if finding.severity is Severity.ERROR:
                tell(f"{trial.folder}: do not rely on this trial's result. {finding.message}")


def trials_of(copies: Iterable[Copy]) -> list[StoredTrial]:
    folders = {copy.path.parent: None for copy in copies if copy.path and copy.path.stem in ROLES}
    return [stored_trial(folder) for folder in folders]


def describe(summary: Mapping[str, Any]) -> str:
    outcome = f"invalid ({summary['problem']})" if summary["problem"] else f"{summary['verdict']} strategy"
    wanted = "".join(
        f" Plug in the {role} node and run `stancekit node download`, with the same --out, for its half."
        for role in ROLES
        if not summary[role]
    )
    return f"{summary['report'] or summary['folder']}: {outcome}.{wanted}"
