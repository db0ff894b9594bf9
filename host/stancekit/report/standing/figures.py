"""The pictures of a standing trial."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from stancekit.model.arrays import Array
from stancekit.report.svg import BLUE, GREY, INK, ORANGE, thinned
from stancekit.signals.runs import runs
from stancekit.standing.measures.coherence import BANDS_HZ, Coherence
from stancekit.standing.measures.strategy import STEP_S, THRESHOLD, Strategy
from stancekit.standing.measures.sway import prediction_scale

MAX_TRACE_POINTS = 30_000
ANKLE_SHADE = {"facecolor": "#c5e0f0", "edgecolor": "#c5e0f0", "linewidth": 0}
HIP_SHADE = {"facecolor": "#fbe0cc", "edgecolor": "#e8a574", "linewidth": 0, "hatch": "///"}


def stabilogram(figure: Figure, time_s: Array, trace: Array, *, unit: str, directions: bool = True) -> None:
    """An (n, 2) AP and ML trace from above with its 95 % prediction ellipse, and each axis against time."""
    axes = figure.subplot_mosaic([["above", "ap"], ["above", "ml"]], width_ratios=[1, 1.25])
    above = axes["above"]
    variances, directions_of_axes = np.linalg.eigh(np.cov(trace.T))
    turn = np.linspace(0, 2 * np.pi, 121)
    half_axes = np.sqrt(np.maximum(variances, 0) * prediction_scale(len(trace)))
    ellipse = directions_of_axes * half_axes @ np.array([np.cos(turn), np.sin(turn)])
    shown = trace[:: -(-len(trace) // MAX_TRACE_POINTS)]
    above.plot(shown[:, 1], shown[:, 0], color=BLUE, linewidth=0.6)
    above.plot(ellipse[1], ellipse[0], color=ORANGE, linestyle="--", linewidth=1.4, label="95 % ellipse")
    reach = 1.1 * max(np.abs(trace).max(), np.abs(ellipse).max(), 1e-9)
    # ML is positive to the left, so its axis runs backward and the picture is a true view from above.
    above.set(xlim=(reach, -reach), ylim=(-reach, reach), aspect="equal")
    names = ("AP", "ML") if directions else ("Axis 1", "Axis 2")
    above.set_xlabel(f"← left  |  ML ({unit})  |  right →" if directions else f"{names[1]} ({unit})")
    above.set_ylabel(f"← back  |  AP ({unit})  |  forward →" if directions else f"{names[0]} ({unit})")
    above.legend(loc="lower left", bbox_to_anchor=(0, 0.99), borderaxespad=0)
    for key, name, values in zip(("ap", "ml"), names, trace.T, strict=True):
        axes[key].plot(*thinned(time_s, values), color=BLUE, linewidth=0.8)
        axes[key].set(ylabel=f"{name} ({unit})", ylim=(-reach, reach), xlim=(time_s[0], time_s[-1]))
    axes["ml"].set_xlabel("Time (s)")


def coherence_and_phase(figure: Figure, coherence: Coherence) -> None:
    size, phase = figure.subplots(1, 2, sharex=True)
    size.axhspan(0, coherence.chance_95, color="#e7eaee", linewidth=0, label="Within chance")
    size.axhline(coherence.chance, color=GREY, linestyle=":", label="Chance mean")
    size.plot(coherence.frequency_hz, coherence.msc, color=BLUE)
    for index, (band, span_hz) in enumerate(BANDS_HZ.items()):
        mean = coherence.band_mean(band)
        size.plot(span_hz, [mean, mean], color=ORANGE, linestyle="--", label=None if index else "Band mean")
    size.set(xlim=(0, 5.05), ylim=(0, 1.03), xlabel="Frequency (Hz)", ylabel="Coherence")

    # Wrapped at -90° so that neither in-phase nor anti-phase is split across the edge.
    degrees = (np.degrees(coherence.phase_rad) + 90) % 360 - 90
    real = coherence.msc > coherence.chance_95
    for level in (0, 180):
        phase.axhline(level, color=GREY, linewidth=0.6)
    phase.plot(coherence.frequency_hz[real], degrees[real], "o", color=BLUE, markersize=3.5, label="Above chance")
    phase.plot(coherence.frequency_hz[~real], degrees[~real], "x", color=GREY, markersize=3, label="Within chance")
    phase.set_yticks([-90, 0, 90, 180, 270], ["−90", "together 0", "90", "opposed 180", "270"])
    phase.set(ylim=(-100, 280), xlabel="Frequency (Hz)", ylabel="Phase (°)")
    for axes in (size, phase):
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=0.8, handlelength=1.3
        )


def covariance_trace(figure: Figure, strategy: Strategy) -> None:
    axes = figure.subplots()
    time_s, index = strategy.time_s, strategy.covariance_index
    for shade, inside in ((ANKLE_SHADE, index > THRESHOLD), (HIP_SHADE, index < -THRESHOLD)):
        spans = [(time_s[first] - STEP_S / 2, (last - first) * STEP_S) for first, last in runs(inside)]
        axes.broken_barh(spans, (-1.08, 2.16), **shade)  # type: ignore[arg-type]
    for level in (THRESHOLD, -THRESHOLD):
        axes.axhline(level, color=GREY, linestyle=":", linewidth=0.8)
    axes.plot(*thinned(time_s, index), color=INK)
    axes.set(xlim=(time_s[0] - 1, time_s[-1] + 1), ylim=(-1.08, 1.08), yticks=[-1, -THRESHOLD, 0, THRESHOLD, 1])
    axes.set(xlabel="Time (s)", ylabel="Covariance index")
    key = [
        Patch(label="Ankle strategy (in phase)", **ANKLE_SHADE),  # type: ignore[arg-type]
        Patch(label="Hip strategy (counter-phase)", **HIP_SHADE),  # type: ignore[arg-type]
    ]
    axes.legend(handles=key, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0)


def joint_moments(figure: Figure, signals: Mapping[str, Array]) -> None:
    time_s = signals["time_s"]
    panels = figure.subplots(2, 1, sharex=True, sharey=True)
    titles = {
        "sagittal": "Sagittal: positive resists falling forward",
        "frontal": "Frontal: positive resists falling left",
    }
    for axes, (plane, title) in zip(panels, titles.items(), strict=True):
        for joint, colour, width in (("ankle", BLUE, 1.3), ("hip", ORANGE, 0.7)):
            moment = signals[f"{joint}_moment_{plane}_nm_kg"]
            axes.plot(*thinned(time_s, moment), color=colour, linewidth=width, label=f"{joint.capitalize()}s")
        axes.set(title=title, ylabel="Moment (N·m/kg)", xlim=(time_s[0], time_s[-1]))
    panels[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    panels[1].set_xlabel("Time (s)")
