"""Rigid-link motion in three dimensions. Vectors are (n, 3) arrays: forward, left, up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.body.proportions import Body

UP = np.array([0.0, 0.0, 1.0])


def cross(first: Array, second: Array) -> Array:
    """Row-wise cross product; three times as fast as NumPy's general one on these shapes."""
    (ax, ay, az), (bx, by, bz) = first.T, second.T
    product = np.empty((3, *np.broadcast(ax, bx).shape))
    for row, (a, b, c, d) in zip(product, ((ay, bz, az, by), (az, bx, ax, bz), (ax, by, ay, bx)), strict=True):
        np.multiply(a, b, out=row)
        row -= c * d
    return product.T


def dot(first: Array, second: Array) -> Array:
    """Row-wise dot product, as a column."""
    return np.asarray(np.einsum("ij,ij->i", first, second)[:, None])


def lean_of(rotation: Array) -> Array:
    """Forward and leftward lean from a rotation vector or its derivatives."""
    return np.array([rotation[:, 1], -rotation[:, 0]]).T


def rotation_of(lean: Array, twist: Array) -> Array:
    """The inverse of `lean_of`, with the rotation about the vertical added."""
    return np.array([-lean[:, 1], lean[:, 0], twist]).T


@dataclass(frozen=True, eq=False)
class LinkMotion:
    """A link's rotation vector from upright, with its first two time derivatives.

    Angular velocity and acceleration are exact in a plane and second-order accurate out of it.
    """

    rotation_rad: Array
    rate_rad_s: Array
    acceleration_rad_s2: Array

    @property
    def lean_rad(self) -> Array:
        """Forward and leftward lean, shape (n, 2)."""
        return lean_of(self.rotation_rad)

    @cached_property
    def angular_velocity_rad_s(self) -> Array:
        return self.rate_rad_s + cross(self.rotation_rad, self.rate_rad_s) / 2

    @cached_property
    def angular_acceleration_rad_s2(self) -> Array:
        return self.acceleration_rad_s2 + cross(self.rotation_rad, self.acceleration_rad_s2) / 2

    @cached_property
    def axis(self) -> Array:
        """Unit vector along the link, from its lower joint up."""
        first, second = (term[:, 0] for term in self._rodrigues_terms)
        x, y, z = self.rotation_rad.T
        return np.array([first * y + second * x * z, second * y * z - first * x, 1 - second * (x * x + y * y)]).T

    @cached_property
    def axis_acceleration_per_s2(self) -> Array:
        """Acceleration, relative to the lower joint, of the point one metre along the link."""
        spin = self.angular_velocity_rad_s
        return cross(self.angular_acceleration_rad_s2, self.axis) + cross(spin, cross(spin, self.axis))

    def to_link_axes(self, vectors: Array) -> Array:
        """Express vectors of the room in axes that move with the link."""
        first, second = self._rodrigues_terms
        turned = cross(self.rotation_rad, vectors)
        return vectors - first * turned + second * cross(self.rotation_rad, turned)

    @cached_property
    def _rodrigues_terms(self) -> tuple[Array, Array]:
        half_angle = np.maximum(np.sqrt(dot(self.rotation_rad, self.rotation_rad)) / 2, 1e-20)
        half_sinc = np.sin(half_angle) / half_angle
        return half_sinc * np.cos(half_angle), half_sinc**2 / 2


def accelerometer_readings(leg: LinkMotion, trunk: LinkMotion, body: Body) -> tuple[Array, Array]:
    """What ideal tibia and sacrum accelerometers read in their links' axes, in m/s²."""
    gravity = GRAVITY_M_S2 * UP
    tibia = body.tibia_lever_m * leg.axis_acceleration_per_s2
    sacrum = body.leg_length_m * leg.axis_acceleration_per_s2 + body.sacrum_lever_m * trunk.axis_acceleration_per_s2
    return leg.to_link_axes(tibia + gravity), trunk.to_link_axes(sacrum + gravity)
