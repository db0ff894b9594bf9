"""The conditions of the two standing protocols, as people spell them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from stancekit.files.manifests.cells import squashed
from stancekit.model.findings import Finding, Severity

FOAM = ("HS-EO", "HS-EC", "FS-EO", "FS-EC")
SOT = tuple(f"SOT{number}" for number in range(1, 7))
DESCRIPTIONS = {
    "HS-EO": "hard surface, eyes open",
    "HS-EC": "hard surface, eyes closed",
    "FS-EO": "foam, eyes open",
    "FS-EC": "foam, eyes closed",
    "SOT1": "fixed floor, eyes open",
    "SOT2": "fixed floor, eyes closed",
    "SOT3": "fixed floor, moving surround",
    "SOT4": "moving floor, eyes open",
    "SOT5": "moving floor, eyes closed",
    "SOT6": "moving floor and surround",
}

_MOVING = "(?:swayreferenced|swayref|sr|moving|moveable|movable)"
_PLACE = "(?:supportsurface|surface|support|floor|platform|base|ground|pad|cushion)"
_PARTS = {
    "surround": rf"(?:eyesopen|eo)?{_MOVING}(?:visualsurround|surround|vision|visual|v)",
    "moving": rf"{_MOVING}(?:{_PLACE}|s)",
    "open": r"eyes?opene?d?|openeyes?|opene?d?|eo|oe",
    "closed": r"eyes?(?:closed?|shut)|closedeyes?|closed?|ec|ce",
    "hard": rf"(?:hard|firm|rigid|solid|stable|fixed|nofoam){_PLACE}?|floor|ground|hs",
    "foam": rf"(?:foam|soft|compliant|unstable|airex){_PLACE}?|fs",
    "filler": r"and|with|on(?:a(?!irex))?|m?ctsib",
}
_PART = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _PARTS.items()))
_BY_PARTS = {
    frozenset(parts.split()): code
    for code, spellings in {
        "HS-EO": ("open", "hard open"),
        "HS-EC": ("closed", "hard closed"),
        "FS-EO": ("foam open",),
        "FS-EC": ("foam closed",),
        "SOT3": ("surround", "hard surround", "hard open surround"),
        "SOT4": ("moving open",),
        "SOT5": ("moving closed",),
        "SOT6": ("moving surround", "moving open surround"),
    }.items()
    for parts in spellings
}
_SHORT = {"eof": "FS-EO", "ecf": "FS-EC", "or": "HS-EO", "cr": "HS-EC", "of": "FS-EO", "cf": "FS-EC"}
_NUMBERED = re.compile(r"(sot|mctsib)?(?:condition|cond|c)?0?([1-6])")


@dataclass(frozen=True)
class Conditions:
    """`labels` are the user's own spellings, in protocol order, and `codes` gives the protocols' names for them."""

    labels: tuple[str, ...]
    codes: dict[str, str]
    by_spelling: dict[str, str]
    findings: tuple[Finding, ...] = ()

    def label_of(self, code: str) -> str | None:
        return next((label for label, each in self.codes.items() if each == code), None)

    def identity(self, label: str) -> str:
        """What a condition is called when two studies are compared."""
        return self.codes.get(label, label.casefold())


def condition_code(spelling: str) -> str | None:
    """The protocol's name for a condition, such as `FS-EC` or `SOT5`. A bare number has none."""
    text = squashed(spelling)
    if match := _NUMBERED.fullmatch(text):
        protocol = {"sot": SOT, "mctsib": FOAM}.get(match[1], ())
        return protocol[int(match[2]) - 1] if int(match[2]) <= len(protocol) else None
    parts = list(_PART.finditer(text))
    if sum(len(part[0]) for part in parts) < len(text):
        return _SHORT.get(text)
    return _BY_PARTS.get(frozenset(str(part.lastgroup) for part in parts) - {"filler"})


def recognise_conditions(spellings: Iterable[str], *, walks: Collection[str] = ()) -> Conditions:
    """Join the spellings of one condition under the commonest. Conditions of no protocol are kept as they are.

    `walks` are the spellings on walking trials, which no one expects to fit a standing protocol.
    """
    counts = Counter(spellings)
    codes = {spelling: condition_code(spelling) for spelling in counts}
    unknown = [spelling for spelling, code in codes.items() if not code and spelling not in walks]
    matches = {spelling: _NUMBERED.fullmatch(squashed(spelling)) for spelling in unknown}
    numbers = {spelling: int(match[2]) for spelling, match in matches.items() if match and not match[1]}
    findings = []
    # Numbers up to 4 could as well be the foam protocol's.
    if len(set(numbers.values())) >= 3 and max(numbers.values()) >= 5 and len(numbers) == len(matches):
        codes |= {spelling: SOT[number - 1] for spelling, number in numbers.items()}
        observation = "The numbered conditions are taken as those of the Sensory Organization Test."
        findings.append(Finding(Severity.INFO, "numbered_as_sot", observation, "If they are not, give them names."))
    found = set(codes.values())
    if found & set(SOT[2:]) and not found & {*SOT[:2], *FOAM[2:]}:
        as_sot: dict[str | None, str] = dict(zip(FOAM[:2], SOT, strict=False))
        codes = {spelling: as_sot.get(code, code) for spelling, code in codes.items()}

    label_by_key: dict[str, str] = {}
    keys = {spelling: codes[spelling] or spelling.casefold() for spelling in counts}
    for spelling, _ in counts.most_common():
        label_by_key.setdefault(keys[spelling], spelling)
    known = {label_by_key[code]: code for code in (*FOAM, *SOT) if code in label_by_key}
    others = [label for label in dict.fromkeys(label_by_key[key] for key in keys.values()) if label not in known]
    if (stances := [label for label in others if label not in walks]) and (known or numbers):
        observation = f"These conditions belong to neither standing protocol: {', '.join(stances)}."
        advice = (
            "They are compared, but give no sensory ratios. For those, write such as 'foam, eyes closed' or 'SOT4'."
        )
        findings.append(Finding(Severity.INFO, "other_conditions", observation, advice))
    by_spelling = {spelling: label_by_key[key] for spelling, key in keys.items()}
    return Conditions((*known, *others), known, by_spelling, tuple(findings))


def foam_factors(code: str) -> dict[str, str]:
    return {"surface": "hard" if code.startswith("HS") else "foam", "vision": "open" if code[-1] == "O" else "closed"}
