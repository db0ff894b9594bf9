"""What the common marker sets call each place on the pelvis and legs."""

import re

SIDES = ("left", "right")
# Names without their side, case or punctuation, best first: Plug-in Gait, Motek HBM, Helen Hayes and Cleveland
# Clinic, IOR and CAST, Qualisys, OptiTrack, OpenSim and OpenCap.
_PAIRED = {
    "asis": "asis asi ias",
    "psis": "psis psi ips",
    "heel": "hee heel fcc cal calc ca calcaneus heelback",
    "toe": "toe toetip forefoot2",
    "mt1": "mt1 fm1 fmh mth1 1mt 1mth meta1 1meta d1m toemed",
    "mt2": "mt2 fm2 smh sm mth2 2mt 2mth meta2 2meta",
    "mt5": "mt5 fm5 vmh mth5 5mt 5mth meta5 5meta d5m toelat forefoot5",
    "hallux": "hlx hallux hal dp1 pm bigtoe",
    "met": "",
    "knee": "kne knee lek fle le lfc kneelat kneelateral kneeout",
    "ankle": "ank ankle lm fal lmal anklelat anklelateral ankleout",
}
_SINGLE = {
    "sacrum": "sacr sacrum sacral vsacral sac s2 midpsis",
    "com": "centreofmass centerofmass hbmcom com bodycom wholebodycom",
}
# These are rarer, or can mean something else in another set (VM is also a muscle), so they count only where the names
# above are not enough. A star stands for the side.
_WAIST = {"asis": "fwt waist*front waistfront frontwaist", "psis": "bwt waist*back waistback backwaist"}
_WAIST_SINGLE = "waistback waistcback vbwt mbwt"
_RARE = {
    "asis": f"eas eias sias {_WAIST['asis']}",
    "psis": f"eps eips sips {_WAIST['psis']}",
    "heel": "hel",
    "mt1": "fm met1 met1st mtp1 toein forefoot1 forefootin",
    "mt2": "met2 met2nd mtp2",
    "mt5": "vm met5 met5th mtp5 toeout forefootout",
    "met": "met meta metatarsal",
    "knee": "knee1 latknee lateralknee",
    "ankle": "mall latmal latmall latankle lateralankle",
    "sacrum": f"vsac vsacr vsacrum sacro {_WAIST_SINGLE}",
}
PARTS = tuple(_PAIRED)
ROLES = (*(f"{side}_{part}" for part in PARTS for side in SIDES), *_SINGLE)


def plain(label: str) -> str:
    return re.sub(r"[^a-z0-9]", "", label.lower())


def words_for(part: str, *, rare: bool) -> list[str]:
    """The names of a paired part or of a single role, best first."""
    return (_PAIRED | _SINGLE)[part].split() + (_RARE.get(part, "").split() if rare else [])


def spelled(word: str, side: str) -> list[str]:
    """The plain labels that a name has on one side. A single role has the side ""."""
    if not side:
        return [word]
    if "*" in word:
        return [word.replace("*", side[0]), word.replace("*", side)]
    return [side[0] + word, side + word, word + side[0], word + side]


def _spellings(role: str) -> list[str]:
    side, _, part = role.rpartition("_")
    return [name for word in words_for(part, rare=True) for name in spelled(word, side)]


SPELLINGS = {role: _spellings(role) for role in ROLES}
KNOWN = frozenset(name for names in SPELLINGS.values() for name in names)
WAIST = frozenset(
    [name for word in " ".join(_WAIST.values()).split() for side in SIDES for name in spelled(word, side)]
    + _WAIST_SINGLE.split()
)
