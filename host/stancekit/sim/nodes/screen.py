"""Playing two recordings through a pair of simulated nodes, as one trial."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stancekit.files.node_logs.problems import problem_finding
from stancekit.files.node_logs.read import SIMULATED_NODE, parse_node_log
from stancekit.files.results import result_files
from stancekit.model import directions
from stancekit.model.catalogue.node import NODE_MEASURES
from stancekit.model.errors import InputError
from stancekit.model.findings import Finding, Severity, worst_first
from stancekit.model.result import Result
from stancekit.model.sensor_recording import Recording
from stancekit.nodes.settings import node_axis
from stancekit.sim.nodes.board import NodeSetup
from stancekit.sim.nodes.imu import ImuTraits
from stancekit.sim.nodes.pair import NodePair
from stancekit.sim.nodes.playback import Playback, prepare_playback
from stancekit.sim.nodes.runtime import Runtime, find_runtime
from stancekit.standing.analysis import StandingResult, analyze_recordings
from stancekit.standing.options import Options
from stancekit_core.problems import LINK_LOST
from stancekit_node.storage import LOG_NAME

MAX_CLOCK_ERROR_PCT = 5.0
CRYSTAL_PPM = (20.0, -20.0)

_NO_REPORT = "<!doctype html><title>No trial</title><p>The nodes recorded no trial. result.json says why.</p>\n"
_FINDING_S = 8.0  # from power-on, for the nodes to find each other
_SPARE_S = 35.0  # beyond the trial, for the countdown and the verdict


@dataclass(frozen=True, kw_only=True, eq=False)
class ScreenResult(Result):
    """`logs` holds each node's file, if it kept one, and `analysis` is the host's own analysis of the two."""

    logs: Mapping[str, bytes]
    analysis: StandingResult | None


def screen(
    sacrum: Recording,
    tibia: Recording,
    *,
    sacrum_forward: str | None = None,
    tibia_forward: str | None = None,
    clock_error_pct: tuple[float, float] = (1.5, -2.0),
    packet_loss: float = 0.1,
    seed: int = 0,
    runtime: Runtime | None = None,
) -> ScreenResult:
    """The measures are the sacrum node's own.

    The simulated IMUs add no noise, because a recording already has its sensor's.
    """
    require_faults(clock_error_pct, packet_loss)
    recordings = {"sacrum": sacrum, "tibia": tibia}
    playback = prepare_playback(recordings)
    forwards = forward_axis("sacrum", sacrum, sacrum_forward), forward_axis("tibia", tibia, tibia_forward)
    setups = [
        NodeSetup({"forward": forward, "trial_s": playback.duration_s}, ImuTraits(clock_error_pct=error), ppm)
        for forward, error, ppm in zip(forwards, clock_error_pct, CRYSTAL_PPM, strict=True)
    ]
    runtime = runtime or find_runtime()
    with NodePair(*setups, packet_loss=packet_loss, runtime=runtime, seed=seed) as pair:
        verdict, logs = _play(pair, playback)

    analysis = _analyze_logs(logs, playback.findings)
    findings = [SIMULATED_NODE, *playback.findings, *_runtime_findings(runtime), *_trial_findings(verdict, analysis)]
    measures, unavailable = _node_measures(verdict)
    measures["strategy_index_host"] = analysis.measures["strategy_index"] if analysis else None
    if measures["strategy_index_host"] is None:
        unavailable["strategy_index_host"] = "The host cannot compute it from these logs."
    settings = {
        "runtime": runtime.name,
        "runtime_version": runtime.version,
        "viper": runtime.has_viper,
        "sacrum": sacrum.source,
        "tibia": tibia.source,
        "sacrum_forward": forwards[0],
        "tibia_forward": forwards[1],
        "duration_s": playback.duration_s,
        "clock_error_pct": list(clock_error_pct),
        "packet_loss": packet_loss,
        "seed": seed,
    }
    return ScreenResult(
        command="sim screen",
        settings=settings,
        measures=measures,
        unavailable=unavailable,
        findings=worst_first(findings),
        extras={"verdict": verdict.get("label", "invalid")},
        logs=logs,
        analysis=analysis,
    )


def screen_files(result: ScreenResult) -> dict[str, str | bytes]:
    """The content of an output folder. Every name is always there, so none can be left from an earlier run."""
    from stancekit.report.standing.page import standing_report  # Matplotlib is slow to import

    files: dict[str, str | bytes] = {f"{site}.skr": result.logs.get(site, b"") for site in ("sacrum", "tibia")}
    if result.analysis:
        files |= result_files(result.analysis, standing_report(result.analysis))
    else:
        files |= {"report.html": _NO_REPORT, "signals.csv": "time_s\n"}
    return files | {"result.json": result.to_json() + "\n"}


def require_faults(clock_error_pct: tuple[float, float], packet_loss: float) -> None:
    if not all(abs(error) <= MAX_CLOCK_ERROR_PCT for error in clock_error_pct):
        raise InputError(
            f"--clock-error-pct must be two numbers from -{MAX_CLOCK_ERROR_PCT:g} to {MAX_CLOCK_ERROR_PCT:g}."
        )
    if not 0 <= packet_loss <= 1:
        raise InputError(f"--packet-loss is {packet_loss:g}. Give a share from 0 to 1, such as 0.3 for 30 %.")


def forward_axis(site: str, recording: Recording, given: str | None) -> str:
    option, stated = f"--{site}-forward", recording.forward if given is None else given
    if stated is None:
        advice = directions.how_to_find_forward(np.nanmean(recording.acc_m_s2, axis=0))
        raise InputError(
            f"{recording.source}: a node must be told its forward axis, and a wrong one reverses the Strategy "
            f"Index. Give {option}=AXIS. {advice}"
        )
    return node_axis(stated, option)


def _play(pair: NodePair, playback: Playback) -> tuple[dict[str, Any], dict[str, bytes]]:
    boards = {"sacrum": pair.sacrum, "tibia": pair.tibia}
    for board in pair.boards:
        board.boot(0.0)
    pair.run(_FINDING_S / 2)  # lying still for the self-test
    for site, board in boards.items():
        pair.wear(board, playback.motions[site])
    pair.run(_FINDING_S / 2)
    pair.run_trial(playback.duration_s + _SPARE_S)
    verdicts = pair.sacrum.events("verdict") or [{"problem": LINK_LOST, "node": "sacrum"}]
    files = {site: board.flash.fetch() for site, board in boards.items()}
    logs = {site: content for site in boards for name, content in files[site].items() if name.endswith(LOG_NAME)}
    return verdicts[0], logs


def _analyze_logs(logs: Mapping[str, bytes], played: tuple[Finding, ...]) -> StandingResult | None:
    if len(logs) < 2:
        return None
    try:
        recordings = {site: parse_node_log(content, f"{site}.skr").recording() for site, content in logs.items()}
        return analyze_recordings(
            {site: replace(each, findings=played + each.findings) for site, each in recordings.items()}, Options()
        )
    except InputError:  # the nodes' own verdict says why
        return None


def _node_measures(verdict: Mapping[str, Any]) -> tuple[dict[str, float | None], dict[str, str]]:
    if verdict["problem"]:
        return dict.fromkeys(NODE_MEASURES), dict.fromkeys(NODE_MEASURES, "The nodes found the trial invalid.")
    in_phase, counter_phase = (verdict[name] / verdict["windows"] for name in ("in_phase", "counter_phase"))
    undefined = (verdict["windows"] - verdict["in_phase"] - verdict["counter_phase"]) / verdict["windows"]
    values = (
        in_phase - counter_phase,
        100 * in_phase,
        100 * counter_phase,
        100 * undefined,
        verdict["rms_ap_um_s2"] / 1e6,
    )
    return dict(zip(NODE_MEASURES, values, strict=True)), {}


def _trial_findings(verdict: Mapping[str, Any], analysis: StandingResult | None) -> list[Finding]:
    findings = [problem_finding(verdict, Severity.ERROR)] if verdict["problem"] else []
    if analysis:  # the host can see what one node cannot, such as sensors turned against each other
        findings += [each for each in analysis.findings if each.severity is Severity.ERROR or "heading" in each.code]
    return findings


def _runtime_findings(runtime: Runtime) -> list[Finding]:
    if runtime.name == "micropython":
        return []
    observation = "No MicroPython was found, so the same firmware ran on CPython, with a folder in place of littlefs."
    return [Finding(Severity.INFO, "cpython_runtime", observation, "If micropython is on PATH, it is used instead.")]
