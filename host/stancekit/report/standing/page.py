"""The HTML report of a standing trial."""

from functools import partial

from stancekit.model.catalogue.plate import COMPARISON_SECTIONS
from stancekit.model.catalogue.standing import SECTIONS
from stancekit.report.page import Picture, trial_page
from stancekit.report.plate.overlay import overlay_picture
from stancekit.report.standing import figures
from stancekit.report.standing.summary import standing_cards
from stancekit.report.svg import svg_figure
from stancekit.standing.analysis import StandingResult

LIMITS = (
    "A range under a value is its 95 % interval: where the mean of many such trials is likely to lie. "
    "COP, COM, forces and moments are estimated from a model of the body, about their mean position. The COP has "
    "been checked on people only with virtual sensors, in trials under 10 s. "
    "Values from different sensors do not compare."
)


def standing_report(result: StandingResult) -> str:
    pictures = [_stabilogram(result), _coherence(result), covariance_picture(result), _moments(result)]
    has_plate = "plate" in result.settings
    return trial_page(
        result,
        title="Standing balance",
        facts=_facts(result),
        cards=standing_cards(result),
        pictures=[overlay_picture(result), *pictures] if has_plate else pictures,
        sections=(*COMPARISON_SECTIONS, *SECTIONS) if has_plate else SECTIONS,
        limits=LIMITS,
    )


def covariance_picture(result: StandingResult, name: str = "covariance") -> Picture:
    title = "Strategy over time"
    if result.strategy is None:
        return Picture(title, result.unavailable["strategy_index"])
    return Picture(
        title,
        "Correlation of trunk and leg tilt in a sliding 2 s window. Unshaded stretches show neither strategy.",
        svg_figure(partial(figures.covariance_trace, strategy=result.strategy), name=name, height_in=2.2),
    )


def _facts(result: StandingResult) -> list[tuple[str, str]]:
    settings = result.settings
    facts = [(site.capitalize(), settings[site]) for site in ("sacrum", "tibia", "plate") if site in settings]
    facts.append(("Analysed", f"{settings['start_s']:.1f} to {settings['end_s']:.1f} s"))
    sizes = [f"{settings[key]:g} {unit}" for key, unit in (("height_m", "m"), ("mass_kg", "kg")) if settings[key]]
    return facts + [("Person", ", ".join(sizes))] * bool(sizes)


def _stabilogram(result: StandingResult) -> Picture:
    if result.cop is not None:
        title, unit, trace = "Stabilogram", "mm", result.cop.trace_mm
        kind = "estimated" if result.mechanics else "single-pendulum"
        caption = f"The {kind} centre of pressure seen from above, about its mean, with its 95 % prediction ellipse."
    elif result.sacrum_isway is not None:
        title, unit, trace = "Stabilogram of acceleration", "m/s²", result.sacrum_isway.trace_m_s2
        caption = (
            "The sacrum's horizontal acceleration with its 95 % prediction ellipse. A slow lean reads in the "
            f"opposite direction. There is no centre of pressure to show. {result.unavailable['cop_rdist_mm']}"
        )
    else:
        return Picture("Stabilogram", result.unavailable["acc_rms_m_s2"])
    aimed = result.settings["sacrum_forward"] is not None
    draw = partial(figures.stabilogram, time_s=result.signals["time_s"], trace=trace, unit=unit, directions=aimed)
    return Picture(title, caption, svg_figure(draw, name="stabilogram", height_in=3.6))


def _coherence(result: StandingResult) -> Picture:
    title = "Trunk-leg coherence and phase"
    if result.coherence is None:
        return Picture(title, result.unavailable["msc_low"])
    return Picture(
        title,
        "Coherence shows how tightly trunk and leg are linked at each frequency; phase shows whether their "
        "accelerations go together or against each other. Above about 1 Hz both sensors read mostly the swing of "
        "the legs, so 0° there does not rule out a hip strategy. "
        "In a trial of this length, unrelated signals average "
        f"{result.coherence.chance:.2f} and stay under {result.coherence.chance_95:.2f} at 19 frequencies in 20.",
        svg_figure(partial(figures.coherence_and_phase, coherence=result.coherence), name="coherence", height_in=2.7),
    )


def _moments(result: StandingResult) -> Picture:
    title = "Joint moments"
    if result.mechanics is None:
        return Picture(title, result.unavailable["ankle_moment_rms_sagittal_nm_kg"])
    return Picture(
        title,
        "Estimated moments of both sides together, per kilogram of body mass, about their means.",
        svg_figure(partial(figures.joint_moments, signals=result.signals), name="moments", height_in=3.6),
    )
