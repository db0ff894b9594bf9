"""A study's and a person's headlines in words, shared by the terminal and the pages."""

import math
from collections import Counter

from scipy.special import bdtrc

from stancekit.model.phrases import counted, some
from stancekit.report.study.formats import number, p_phrase
from stancekit.report.study.person import Person, leading_changes, people_of
from stancekit.report.study.rows import rows_of
from stancekit.report.study.terminal import Digest
from stancekit.report.summary import Card
from stancekit.study.analyses.change import REAL, SAME_DAY, SETUP_DIFFERS, WITHIN_ERROR
from stancekit.study.analyses.inference import MIXED
from stancekit.study.data.dataset import WHOLE_PROTOCOL
from stancekit.study.result import Study
from stancekit.study.stats.results import ALPHA

# Ours: the protocols name no least difference between two ratios.
RATIO_MARGIN = 0.05
AREA_MARGIN = 1.5


def study_digest(study: Study) -> Digest:
    cards = study_cards(study) + (person_cards(study, people_of(study)[0]) if len(study.dataset.group_of) == 1 else [])
    problems = [row for row in rows_of(study, "problems") if row["line"] and row["problem"]]
    return Digest(
        cards, [f"Line {row['line']} ({row['subject']}, {row['condition']}): {row['problem']}" for row in problems]
    )


def study_cards(study: Study) -> list[Card]:
    dataset = study.dataset
    used, statuses = int(dataset.usable["used"].sum()), Counter(dataset.trials["status"][~dataset.usable["used"]])
    left_out = ", ".join(f"{count} {status}" for status, count in statuses.items())
    cards = [
        Card(
            "Trials",
            f"{used} of {len(dataset.trials)} used",
            (f"Left out: {left_out}." if left_out else "None was left out.",),
            "caution" if set(statuses) - {"fall"} else "good",
        )
    ]
    if len(dataset.group_of) > 1:
        sizes = some(f"{group} {count}" for group, count in Counter(dataset.group_of).items())
        design = (
            f"{counted(len(dataset.conditions.labels), 'condition')}, {counted(len(dataset.visit_names), 'visit')}."
        )
        lines = (f"Groups: {sizes}.", design) if len(dataset.groups) > 1 else (design,)
        cards += [Card("Design", f"{len(dataset.group_of)} people", lines), *_effects_card(study)]
    return cards


def person_cards(study: Study, person: Person) -> list[Card]:
    return [*_sense_card(study, person), *_strategy_card(study, person), *_change_card(study, person)]


def _effects_card(study: Study) -> list[Card]:
    tests = [row for row in rows_of(study, "anova") if row["method"] == MIXED]
    tests = [row for row in tests if row["measure"] in study.dataset.headline]
    if not tests:
        return []
    found = sorted((row for row in tests if row["p"] < ALPHA), key=lambda row: row["p"])
    measures = study.dataset.measures
    lines = [f"{measures[row['measure']].label}: {row['term']}, {p_phrase(row['p'])}." for row in found[:3]]
    chance = f"Chance alone would give about {ALPHA * len(tests):.1f}."
    return [
        Card(
            f"Main measures: p < {ALPHA} in the mixed model", f"{len(found)} of {len(tests)} effects", (*lines, chance)
        )
    ]


def _sense_card(study: Study, person: Person) -> list[Card]:
    scores = person.latest.get(WHOLE_PROTOCOL, {})
    for protocol, surface in (("sot", "on the moving floor"), ("foam", "on foam")):
        closed, moved = (scores.get(f"{protocol}_{sense}_ratio") for sense in ("somatosensory", "visual"))
        if closed is not None and moved is not None:
            lead = (moved - closed) / RATIO_MARGIN
            figures = (
                f"The equilibrium score keeps {100 * closed:.0f} % with eyes closed and {100 * moved:.0f} % {surface}."
            )
            if (both := scores.get(f"{protocol}_vestibular_ratio")) is not None:
                figures += f" With both, which leaves the vestibular sense, it keeps {100 * both:.0f} %."
            break
    else:
        closed, moved = (scores.get(f"{sense}_dependence_pct") for sense in ("visual", "proprioceptive"))
        if closed is None or moved is None or min(closed, moved) <= -100:
            return []
        lead = math.log((100 + closed) / (100 + moved), AREA_MARGIN)
        figures = f"The sway area changes by {closed:+.0f} % with eyes closed and {moved:+.0f} % on foam."
    headline = "Vision" if lead > 1 else "The feet and ankles" if lead < -1 else "Neither stands out"
    caveat = "Most healthy people lose more on an unsteady surface, so read this beside a reference group."
    return [Card(f"Which sense do they lean on{_when(study, person)}?", headline, (figures, caveat))]


def _strategy_card(study: Study, person: Person) -> list[Card]:
    own = {c: person.latest[c] for c in study.dataset.conditions.labels if "strategy_index" in person.latest.get(c, {})}
    if len(own) < 2:
        return []
    base, *others = own
    shifts = {condition: own[condition]["strategy_index"] - own[base]["strategy_index"] for condition in others}
    most = max(shifts, key=lambda condition: abs(shifts[condition]))
    lines = [
        f"Strategy Index {own[base]['strategy_index']:+z.2f} in {base} and {own[most]['strategy_index']:+z.2f} in "
        f"{most}, the largest difference."
    ]
    chance = [own[condition].get("strategy_index_chance_sd") for condition in (base, most)]
    headline = f"{'More ankle' if shifts[most] > 0 else 'More hip'} in {most}"
    if chance[0] is not None and chance[1] is not None:
        limit = 2 * math.hypot(chance[0], chance[1])
        lines.append(f"Two trials of this length can differ by {number(limit, 2)} by chance.")
        headline = headline if abs(shifts[most]) > limit else "No clear change"
    return [Card(f"Strategy between conditions{_when(study, person)}", headline, tuple(lines))]


def _change_card(study: Study, person: Person) -> list[Card]:
    rows = leading_changes(study, person)
    if not rows:
        return []
    counts = Counter(row["verdict"] for row in rows)
    lines = ["From first visit to last: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + "."]
    if counts[REAL]:
        judged = counts[REAL] + counts[WITHIN_ERROR]
        beyond_chance = bdtrc(counts[REAL] - 1, judged, ALPHA) <= ALPHA * (1 + 1e-9)
        headline = f"In {counts[REAL]} of {counted(judged, 'value')}" + ", as chance may give" * (not beyond_chance)
        lines.append(f"Chance alone would give about {ALPHA * judged:.1f}.")
    elif counts[SAME_DAY]:
        headline = "Perhaps"
        lines.append("Calling a change real needs other people's retest sessions.")
    else:
        headline = "No change detected" if counts[WITHIN_ERROR] else "Cannot tell"
    return [Card("Have they changed?", headline, tuple(lines), "caution" if counts[SETUP_DIFFERS] else "")]


def _when(study: Study, person: Person) -> str:
    return f" ({study.dataset.visit_names[max(person.values)]})" if len(person.values) > 1 else ""
