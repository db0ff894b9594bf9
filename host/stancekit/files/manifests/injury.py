"""The neurological level of a spinal cord injury as a number."""

import re

# For each region, the segments above it and its own count.
_REGIONS = {"C": (0, 8), "T": (8, 12), "L": (20, 5), "S": (25, 5)}
LOWEST_LEVEL = 29
_LEVEL = re.compile(r"(C|TH|T|D|L|S) ?0?(\d{1,2})|S4 ?[-/–] ?S?5")


def injury_level_number(level: str) -> int | None:
    """C1 = 1 down to S5 = 29, as in Mohammadzada 2022, or None if `level` is not one.

    S4 and S5 share a number, as they share a dermatome in the international standard. Th7 and D7 are T7.
    """
    match = _LEVEL.fullmatch(level.strip().upper())
    if match is None:
        return None
    if match[1] is None:
        return LOWEST_LEVEL
    above, count = _REGIONS.get(match[1], _REGIONS["T"])
    return min(above + int(match[2]), LOWEST_LEVEL) if 1 <= int(match[2]) <= count else None
