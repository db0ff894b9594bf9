"""The analyses speak of their commands' options. In a study, those are the manifest's columns."""

import re
from dataclasses import replace

from stancekit.study.kinds import Kind, Outcome

_COLUMN_OF_OPTION = {
    "height": "height_m",
    "mass": "mass_kg",
    "rate": "rate_hz",
    "start": "start_s",
    "end": "end_s",
    "sacrum-height": "sacrum_height_m",
    "tibia-height": "tibia_height_m",
    "lowpass": "lowpass_hz",
    "leg-length": "leg_length_m",
    "events": "gait_events",
    "side": "cycle_side",
    "marker": "marker_map",
    "subject": "marker_subject",
    "unit": "marker_unit",
    "up": "up_axis",
    "target-start": "target_start_s",
    "surface-z": "surface_z_m",
}
_COLUMNS_OF_PAIR = {
    **{kind: f"the span in columns {kind}_start_s and {kind}_end_s" for kind in ("lean", "bow", "steps")},
    "plate-window": "the span in columns plate_lag_min_s and plate_lag_max_s",
    "target-origin": "columns target_forward_m and target_left_m",
}
_OPTION = re.compile(r"(?<![\w-])--(?P<name>[a-z]+(?:-[a-z]+)*)(?:[ =]START:END|[ =](?P<span>-?[\d.]+:-?[\d.]*\d))?")


def outcome_with_columns(outcome: Outcome, kind: Kind) -> Outcome:
    findings = tuple(
        replace(each, observation=with_columns(each.observation, kind), advice=with_columns(each.advice, kind))
        for each in outcome.findings
    )
    reasons = {name: with_columns(reason, kind) for name, reason in outcome.unavailable.items()}
    return replace(outcome, findings=findings, unavailable=reasons)


def with_columns(message: str, kind: Kind) -> str:
    def column(option: re.Match[str]) -> str:
        if pair := _COLUMNS_OF_PAIR.get(option["name"]):
            return f"{pair} ({option['span'].replace(':', ' to ')})" if option["span"] else pair
        name = _COLUMN_OF_OPTION.get(option["name"], option["name"].replace("-", "_"))
        return next((f"column {each}" for each in (f"{kind.name}_{name}", name) if each in kind.columns), option[0])

    return _OPTION.sub(column, message)
