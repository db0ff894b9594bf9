"""A plate's roles in `--columns`, from the option to the columns and back."""

from collections.abc import Mapping

from stancekit.files.plates.columns import PLANES, Plate
from stancekit.files.plates.names import CORNERS, Column
from stancekit.files.tables.given_columns import Given, Role, numbered
from stancekit.files.tables.units import to_si
from stancekit.model.errors import InputError

_KEYS = {
    "cop": ("cop_x", "cop_y"),
    "ap": ("cop_ap",),
    "ml": ("cop_ml",),
    "fz": ("f_z",),
    "moments": ("m_x", "m_y"),
    "shear": ("f_x", "f_y"),
    "corners": CORNERS,
    "cop2": ("cop_x", "cop_y"),
    "fz2": ("f_z",),
}
_PARTNERS = {"ap": ["ml"], "ml": ["ap"], "moments": ["fz"], "cop2": ["cop", "fz", "fz2"], "fz2": ["cop2"]}
PLATE_ROLES = {role: Role(Column(keys[0]).quantity, len(keys)) for role, keys in _KEYS.items()}
ROLES = {"time": Role("time", 1), **PLATE_ROLES}
_SHOWN = {"cop": "COP {}", "f": "force {}", "m": "moment {}", "weight": "weight", "corner": "corner load {}"}


def given_plates(given: Mapping[str, Given]) -> list[Plate]:
    """The first plate, which may lack any of its columns, and the second if there is one."""
    plates: list[Plate] = [{}, {}]
    indices = [index for each in given.values() for index in each.columns]
    if len(set(indices)) < len(indices):
        raise InputError("--columns gives one column two roles.")
    for role, each in given.items():
        if missing := [other for other in _PARTNERS.get(role, ()) if other not in given]:
            raise InputError(f"--columns has {role}, which needs {' and '.join(missing)} beside it.")
        for key, index, unit in zip(_KEYS.get(role, ()), each.columns, each.units, strict=False):
            plates[role.endswith("2")][key] = Column(key, unit, index=index, is_given=each.is_stated)
    return plates if plates[1] else plates[:1]


def as_roles(plate: Plate, suffix: str = "") -> dict[str, str]:
    """The text after each role's equals sign, with no more roles than the COP and the load need."""
    plane = next((each for each in PLANES if all(f"cop_{axis}" in plate for axis in each)), None)
    wanted: dict[str, tuple[str, ...]]
    if plane == ("ap", "ml"):
        wanted = {role: _KEYS[role] for role in plane}
    elif plane:
        wanted = {"cop": tuple(f"cop_{axis}" for axis in plane)}
    else:
        wanted = {role: _KEYS[role] for role in ("moments", "shear", "corners")}
    wanted["fz"] = ("weight" if "weight" in plate else "f_y" if plane == ("x", "z") else "f_z",)
    return {
        role + suffix: numbered([plate[key].index for key in keys], _shared_unit([plate[key] for key in keys]))
        for role, keys in wanted.items()
        if all(key in plate for key in keys)
    }


def _shared_unit(columns: list[Column]) -> str:
    """A role has one unit for all its columns, so it is left open where theirs differ."""
    sizes = {to_si(each.quantity, each.unit) for each in columns}
    return columns[0].unit.strip("([])") if len(sizes) == 1 else "?"


def shown(key: str) -> str:
    """A column's role in words."""
    kind, _, axis = key.partition("_")
    return _SHOWN[kind].format(axis if len(axis) == 1 else axis.upper())
