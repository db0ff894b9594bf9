"""The HTML report of a walking trial."""

from functools import partial

from stancekit.model.catalogue.walking import SECTIONS
from stancekit.report.page import Picture, trial_page
from stancekit.report.svg import svg_figure
from stancekit.report.walking import figures
from stancekit.report.walking.footprints import footprints
from stancekit.report.walking.summary import method_text, walking_cards
from stancekit.walking.analysis import GaitResult

_EDGES = {"mt5": "the fifth metatarsal", "ankle": "the ankle", "toe": "the toe marker"}
LIMITS = (
    "D_N compares only between trials with the same centre of mass and toe marker. Zeni's heel strikes come a little "
    "before force-plate contact, which lengthens stance and double support. No cerebral-palsy or real "
    "target-walking recording was available to test on."
)
PUBLISHED = (
    "For context, not as norms: the inter-foot-line paper, with another marker set, gives means of 0.00 (SD 0.12) for "
    "43 typically developing children and 0.54 (SD 0.24) for 14 with cerebral palsy. The choice of markers alone can "
    "move the mean that far."
)


def walking_report(result: GaitResult) -> str:
    pictures = []
    if result.balance is not None:
        pictures = [_footprints(result), _balance(result), _loops(result), _cyclograms(result)]
        pictures += [_placement(result)] if result.settings["targets"] else []
    return trial_page(
        result,
        title="Balance in walking",
        facts=_facts(result),
        cards=walking_cards(result),
        pictures=pictures,
        sections=SECTIONS,
        limits=LIMITS,
    )


def _facts(result: GaitResult) -> list[tuple[str, str]]:
    settings = result.settings
    facts = [(key.capitalize(), settings[key]) for key in ("markers", "subject", "versus", "targets") if settings[key]]
    facts.append(("Analysed", f"{settings['start_s']:.1f} to {settings['end_s']:.1f} s"))
    if settings["height_m"]:
        facts.append(
            ("Person", f"{settings['height_m']:.3g} m" + ", from the file" * (settings["height_from"] == "file"))
        )
    if settings["foot_edge"]:
        facts.append(("ML margin to", _EDGES[settings["foot_edge"]]))
    return facts


def _footprints(result: GaitResult) -> Picture:
    belt = " The belt's travel is added, as if it were a walkway." * (result.settings["surface"] == "treadmill")
    return Picture(
        "Footprints from above",
        "Steps from the middle of the trial. At equal steps of time, a grey line joins the centres of the feet, and a "
        "dot marks the centre of mass: D_N is the short black distance between them. Prints run from heel to toe "
        f"marker.{belt}",
        svg_figure(partial(footprints, trial=result.trial), name="footprints", height_in=2.5),
    )


def _balance(result: GaitResult) -> Picture:
    assert result.balance is not None
    draw = partial(figures.balance_curves, balance=result.balance, trial=result.trial)
    return Picture(
        "D_N through the gait cycle",
        f"Each side's mean from heel strike to heel strike, with one standard deviation shaded. {method_text(result)} "
        f"{PUBLISHED}",
        svg_figure(draw, name="balance", height_in=2.9),
    )


def _loops(result: GaitResult) -> Picture:
    side, height_m = result.settings["side"], result.settings["height_m"]
    scale, unit = (100 / height_m, "% of height") if height_m else (1000, "mm")
    loops = {
        name: scale * each.com_trajectory_m
        for name, each in (("This trial", result), ("Versus", result.versus))
        if each is not None and each.com_trajectory_m is not None and each.settings["side"] == side
    }
    return Picture(
        "Centre-of-mass loops",
        f"The mean path in a {side} gait cycle, about its centre and without the steady forward travel. It is solid in "
        "stance and dashed in swing; the dot is heel strike, and the arrow shows the way round.",
        svg_figure(partial(figures.com_loops, loops=loops, unit=unit, side=side), name="loops", height_in=3.3),
    )


def _cyclograms(result: GaitResult) -> Picture:
    if result.angles is None:
        return Picture("Cyclograms", result.unavailable["knee_range_left_deg"])
    other = result.versus.angles if result.versus else None
    source = "the file's joint angles" if result.angles.source == "file" else "the markers, seen from the side"
    return Picture(
        "Cyclograms",
        f"How the joints move together in the mean cycle, each about its own mean, from {source}. Solid in stance and "
        "dashed in swing; the dot is heel strike." + " The other condition is thin and pale." * (other is not None),
        svg_figure(partial(figures.cyclograms, angles=result.angles, versus=other), name="cyclograms", height_in=3.3),
    )


def _placement(result: GaitResult) -> Picture:
    title = "Foot placement on the targets"
    if result.placement is None:
        return Picture(title, result.unavailable["target_error_ap_mm"])
    return Picture(
        title,
        "Where the forefoot marker was at each mid-stance, seen from above. The circle is the target, and the cross "
        "is the mean.",
        svg_figure(partial(figures.target_scatter, placement=result.placement), name="targets", height_in=3.6),
    )
