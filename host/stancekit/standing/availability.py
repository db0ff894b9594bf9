"""Which measures a trial can support, and why not where it cannot."""

from collections.abc import Iterable

from stancekit.model.catalogue import Section
from stancekit.model.catalogue import standing as catalogue
from stancekit.model.findings import Finding, Severity
from stancekit.standing.columns import SPECTRAL_NAMES
from stancekit.standing.measures.acceleration import WHITNEY_LENGTH_S, WHITNEY_SKIP_S
from stancekit.standing.measures.coherence import SEGMENT_S
from stancekit.standing.measures.sway import MIN_SPECTRUM_S
from stancekit.standing.options import Options
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.trial import Trial

MIN_STRATEGY_S = 5.0
MIN_COHERENCE_S = 1.5 * SEGMENT_S
STEADY_COHERENCE_S = 3 * SEGMENT_S
MIN_WHITNEY_S = WHITNEY_SKIP_S + 5.0


def obstacles(trial: Trial, options: Options) -> dict[Section, str]:
    """The first reason against each section of the catalogue that cannot be computed."""
    sacrum_worn = _unworn(trial, [trial.sacrum])
    sacrum_aimed = sacrum_worn or _unaimed([trial.sacrum])
    pair = (
        ("Needs a tibia recording too." if trial.tibia is None else "")
        or _unworn(trial, trial.segments)
        or _unaimed(trial.segments)
    )
    still = ("The model needs the person to stand still: see the findings." if trial.feet_moved else "") or (
        "Needs the person's height (--height)." if options.height_m is None else ""
    )
    model = pair or still
    has_gyros = all(segment.gyr_rad_s is not None for segment in trial.segments)
    no_angles = "Needs both gyroscopes, or else the person's height (--height)." if options.height_m is None else model
    reasons = {
        catalogue.STRATEGY: pair or too_short(trial, MIN_STRATEGY_S),
        catalogue.COHERENCE: pair or too_short(trial, MIN_COHERENCE_S),
        catalogue.CANCELLATION: pair or ("" if has_gyros else no_angles),
        catalogue.SWAY_ANGLE: sacrum_worn,
        catalogue.SACRUM_RMS: sacrum_aimed,
        catalogue.SACRUM_ISWAY: sacrum_worn,
        catalogue.WHITNEY: sacrum_aimed or too_short(trial, MIN_WHITNEY_S),
        catalogue.COP: model if trial.tibia else sacrum_worn or still,
        catalogue.COP_BY_AXIS: model if trial.tibia else sacrum_aimed or still,
        catalogue.COM_ISWAY: model,
        catalogue.DYNAMICS: model,
        catalogue.ABSOLUTE_LOADS: model or ("Needs the person's mass (--mass)." if options.mass_kg is None else ""),
    }
    return {section: reason for section, reason in reasons.items() if reason}


def too_short(trial: Trial, needed_s: float) -> str:
    if trial.duration_s >= needed_s:
        return ""
    return f"Needs {needed_s:g} s; this trial has {trial.duration_s:g} s."


def limits(trial: Trial, options: Options) -> list[Finding]:
    """Findings about what the trial's length, sensors and options leave out."""
    findings = _length_findings(trial)
    if options.height_m is None:
        lost = "COP" if trial.tibia is None else "COP, COM, joint moment or ground force"
        observation = f"Without the person's height there is no {lost}."
        findings.append(Finding(Severity.INFO, "no_height", observation, "Give --height in metres."))
    if trial.tibia is None:
        observation = "With the sacrum sensor alone there is sway, but no strategy, coherence or joint load."
        findings.append(Finding(Severity.INFO, "one_sensor", observation, "Add a recording from the tibia."))
        return findings + [_SINGLE_PENDULUM] * (options.height_m is not None and not trial.feet_moved)
    if options.height_m is not None and options.mass_kg is None:
        observation = "Without the person's mass, moments and forces are given per kilogram only."
        findings.append(Finding(Severity.INFO, "no_mass", observation, "Give --mass for N·m and N."))
    if lacking := [segment.site for segment in trial.segments if segment.gyr_rad_s is None]:
        findings.append(
            Finding(
                Severity.INFO if options.height_m is None else Severity.WARNING,
                "no_gyro",
                f"With no gyroscope on the {' or '.join(lacking)}, the cancellation index, COP, COM and moments "
                "rest more on the body model. COP speed then reads low, by up to a fifth in hip sway.",
                "Record the gyroscopes too, and do not compare these values with trials that have them.",
                measures=catalogue.names(catalogue.CANCELLATION, *catalogue.MODELLED),
            )
        )
    return findings


_SINGLE_PENDULUM = Finding(
    Severity.INFO,
    "single_pendulum",
    "This is the single-pendulum COP: it takes the body for one rigid rod, so any tilt of the pelvis counts as sway.",
    "It reads high in hip sway. Do not compare it with the COP from two sensors or from a force plate.",
    measures=catalogue.names(catalogue.COP, catalogue.COP_BY_AXIS),
)


def _length_findings(trial: Trial) -> list[Finding]:
    needs = {
        "frequency measures": (MIN_SPECTRUM_S, SPECTRAL_NAMES),
        "Whitney's measures": (MIN_WHITNEY_S, catalogue.names(catalogue.WHITNEY)),
    }
    if trial.tibia is not None:
        needs = {
            "the Strategy Index": (MIN_STRATEGY_S, catalogue.names(catalogue.STRATEGY)),
            "coherence": (MIN_COHERENCE_S, catalogue.names(catalogue.COHERENCE)),
            **needs,
        }
    lasts = f"The trial lasts {trial.duration_s:g} s"
    findings = []
    if missing := {what: need for what, need in needs.items() if trial.duration_s < need[0]}:
        observation = (
            f"{lasts}, too short for {', '.join(f'{what} ({need[0]:g} s)' for what, need in missing.items())}."
        )
        lost = tuple(name for _, names in missing.values() for name in names)
        findings.append(Finding(Severity.WARNING, "too_short", observation, "Record 60 s.", measures=lost))
    if trial.tibia is not None and MIN_COHERENCE_S <= trial.duration_s < STEADY_COHERENCE_S:
        observation = f"{lasts}, so short that even unrelated signals show high coherence."
        advice = "Read coherence against its chance level, compare only trials of one length, or record 60 s."
        findings.append(
            Finding(Severity.WARNING, "short_for_coherence", observation, advice, measures=needs["coherence"][1])
        )
    if MIN_WHITNEY_S <= trial.duration_s < WHITNEY_SKIP_S + WHITNEY_LENGTH_S:
        observation = (
            f"{lasts}, so Whitney's measures use {trial.duration_s - WHITNEY_SKIP_S:g} s, "
            f"short of the paper's {WHITNEY_LENGTH_S:g} s."
        )
        advice = f"Record {WHITNEY_SKIP_S + WHITNEY_LENGTH_S:g} s or more to compare them with the paper."
        findings.append(
            Finding(
                Severity.INFO, "short_for_whitney", observation, advice, measures=catalogue.names(catalogue.WHITNEY)
            )
        )
    return findings


def _unworn(trial: Trial, segments: Iterable[Segment]) -> str:
    sites = [segment.site for segment in segments if segment.site in trial.unworn_sites]
    return f"The {sites[0]} sensor seems not to have been worn." if sites else ""


def _unaimed(segments: Iterable[Segment]) -> str:
    sites = [segment.site for segment in segments if segment.forward is None]
    return f"Needs the {sites[0]}'s forward axis (--{sites[0]}-forward)." if sites else ""
