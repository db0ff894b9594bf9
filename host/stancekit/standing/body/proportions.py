"""The two-link body: still feet, both legs as one link, and head, arms and trunk as another."""

import re
from dataclasses import dataclass, field

from stancekit.model.errors import InputError
from stancekit.model.ranges import HEIGHT_RANGE_M, require_range


@dataclass(frozen=True)
class Proportions:
    """Lengths as fractions of height, masses as fractions of body mass (Winter 2009).

    Each COM is measured from the link's lower joint, and each radius of gyration about that COM.
    """

    ankle_height: float = 0.039
    leg_length: float = 0.491
    leg_mass: float = 0.293
    leg_com: float = 0.307
    leg_gyration: float = 0.138
    trunk_mass: float = 0.678
    trunk_com: float = 0.1803
    trunk_gyration: float = 0.143
    axial_gyration: float = 0.06  # our estimate for either link's long axis; Winter gives none
    tibia_sensor_height: float = 0.20
    sacrum_sensor_height: float = 0.57

    def __post_init__(self) -> None:
        for name, fraction in vars(self).items():
            if not 0 < fraction < 1:
                raise InputError(f"The proportion {name} is {fraction}; it must lie between 0 and 1.")
        if self.leg_mass + self.trunk_mass > 1:
            raise InputError("The proportions leg_mass and trunk_mass add up to more than the whole body.")

    @classmethod
    def from_text(cls, text: str) -> "Proportions":
        """From text such as `trunk_mass=0.70 leg_mass=0.27`."""
        try:
            pairs = (each.split("=") for each in re.split(r"[\s;,]+", re.sub(r"\s*=\s*", "=", text.strip())))
            fractions = {name: float(fraction) for name, fraction in pairs}
            return cls(**fractions)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(
                f"--proportions is {text!r}. Give NAME=FRACTION for any of {', '.join(vars(cls()))}."
            ) from None

    @property
    def feet_mass(self) -> float:
        return 1 - self.leg_mass - self.trunk_mass

    @property
    def first_moments(self) -> tuple[float, float]:
        """How far the leg's and the trunk's lean move the whole body's COM, in heights per radian."""
        return self.leg_mass * self.leg_com + self.trunk_mass * self.leg_length, self.trunk_mass * self.trunk_com


@dataclass(frozen=True)
class Body:
    """A person's size. Mass is absent because the model works per kilogram."""

    height_m: float
    proportions: Proportions = field(default_factory=Proportions)

    def __post_init__(self) -> None:
        require_range("--height", self.height_m, HEIGHT_RANGE_M, "metres, such as 1.72")

    @property
    def leg_length_m(self) -> float:
        return self.proportions.leg_length * self.height_m

    @property
    def tibia_lever_m(self) -> float:
        """From the ankle up to the tibia sensor."""
        return (self.proportions.tibia_sensor_height - self.proportions.ankle_height) * self.height_m

    @property
    def sacrum_lever_m(self) -> float:
        """From the hip up to the sacrum sensor."""
        shape = self.proportions
        return (shape.sacrum_sensor_height - shape.ankle_height - shape.leg_length) * self.height_m
