"""The analyses speak of their commands' options. In a study, those are the manifest's columns."""

import re
from dataclasses import replace

from stancekit.model.kinds import Kind
from stancekit.study.running.outcome import Outcome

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
        # A plate's own --rate is listed after that of the sensors on it.
        known = next((each for each in reversed(kind.options) if each.flag == f"--{option['name']}"), None)
        if known is None:
            return option[0]
        example = f" ({option['span'].replace(':', ' to ')})" if option["span"] else ""
        return f"column{'s' * (len(known.columns) > 1)} {' and '.join(known.columns)}{example}"

    return _OPTION.sub(column, message)
