"""Walking trials from motion capture, with or without stepping targets."""

from collections.abc import Mapping, Sequence
from typing import Any

from stancekit.catalogue.walking import COMBINATIONS, SECTIONS
from stancekit.study.kinds.kind import Inputs, Kind, Outcome
from stancekit.study.trial import Trial

# Longer than the options' names, since a manifest's own `side` or `events` would mean something else.
_ARGUMENT_OF_COLUMN = {
    "com": "com",
    "toe": "toe",
    "gait_events": "events",
    "cycle_side": "side",
    "marker_subject": "subject",
    "marker_unit": "unit",
    "up_axis": "up",
}
_ORIGIN = ("target_forward_m", "target_left_m")


def analyze_walking(inputs: Inputs) -> Outcome:
    from stancekit.api.walking import gait
    from stancekit.walking.options import parse_marker_map

    options: dict[str, Any] = {name: value for name, value in inputs.numbers.items() if name not in _ORIGIN}
    options |= {
        name: inputs.texts[column].lower() for column, name in _ARGUMENT_OF_COLUMN.items() if column in inputs.texts
    }
    forward_m, left_m = (inputs.numbers.get(column, 0.0) for column in _ORIGIN)
    result = gait(
        inputs.files["markers"],
        targets=inputs.files.get("targets"),
        markers=parse_marker_map([inputs.texts.get("marker_map", "")]),
        target_origin_m=(forward_m, left_m),
        **options,
    )
    settings, curves = result.settings, dict(result.extras["curves"])
    for axis in ("ap", "ml", "v"):
        if (path_mm := curves.pop(f"com_{axis}_mm", None)) and settings["height_m"]:
            curves[f"com_{axis}_pct_height"] = [value / (10 * settings["height_m"]) for value in path_mm]
    setup = {
        "centre of mass": settings["com"],
        "toe marker": settings["toe"],
        "gait events": "labelled" if settings["events"] == "file" else "Zeni's",
        "walking surface": settings["surface"],
        "side of the CoM loop": settings["side"],
        "joint angles from": settings["angles"],
        "outer edge of the foot": settings["foot_edge"],
    }
    return Outcome(
        measures=result.measures,
        unavailable={  # a walk without targets lacks nothing
            name: reason
            for name, reason in result.unavailable.items()
            if "targets" in inputs.files or not name.startswith("target_")
        },
        findings=result.findings,
        setup={name: value for name, value in setup.items() if value},
        curves=curves,
    )


def _across_trials(trials: Sequence[Trial], outcomes: Mapping[int, Outcome]) -> Mapping[int, Outcome]:
    from stancekit.study.kinds.walking_distances import with_distances

    return with_distances(trials, outcomes)


WALKING = Kind(
    name="walking",
    files=("markers", "targets"),
    companions=("targets",),
    numbers=("height_m", "leg_length_m", "start_s", "end_s", "target_start_s", *_ORIGIN),
    texts=(*_ARGUMENT_OF_COLUMN, "marker_map"),
    file_words={"markers": "markers|mocap|trajectories|trc|c3d", "targets": "targets"},
    analyze=analyze_walking,
    sections=SECTIONS,
    key_measures=(
        "dn_mean",
        "dn_min",
        "dn_max",
        "dn_range",
        "dn_asymmetry_size",
        "speed_m_s",
        "step_length_m",
        "step_width_m",
        "stance_pct",
        "double_support_pct",
        "com_range_ml_pct_leg",
        "com_range_v_pct_leg",
        "mos_ap_mm",
        "mos_ml_mm",
        *(f"com_{kind}_{axes}_pct_height" for kind in ("length", "distance") for axes in COMBINATIONS),
        "target_error_ap_mm",
        "target_error_ml_mm",
    ),
    headline=(
        "dn_mean",
        "speed_m_s",
        "step_width_m",
        "mos_ml_mm",
        "com_length_ap_ml_v_pct_height",
        "com_distance_ap_ml_v_pct_height",
    ),
    methods=(
        "Marker gaps of up to 0.1 s were filled with cubic splines, and tracks were low-passed at 6 Hz (zero-phase "
        "Butterworth). Cycles with longer gaps or a turn of over 15° were left out. D_N was the signed ground distance "
        "from the CoM to the line through both feet's heel-toe midpoints, over half the foot length. CoM trajectories "
        "were normalised to the cycle with toe-off at 60 %, averaged, centred and divided by height (Mohammadzada "
        "2022). The margin of stability followed Hof 2005."
    ),
    across_trials=_across_trials,
)
