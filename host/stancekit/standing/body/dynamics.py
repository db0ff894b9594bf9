"""Top-down Newton-Euler inverse dynamics of the two-link body (Noamani 2020)."""

from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.standing.body.kinematics import UP, LinkMotion, cross, dot
from stancekit.standing.body.proportions import Body


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Loads per kilogram of body mass, and positions from the floor below the ankles.

    Columns are forward, left and up. A moment is that of both sides together, acting on the link above
    the joint. `cop_m` has no vertical column.
    """

    hip_moment_nm_kg: Array
    ankle_moment_nm_kg: Array
    ground_force_n_kg: Array
    com_m: Array
    cop_m: Array

    @property
    def com_acceleration_m_s2(self) -> Array:
        return np.asarray(self.ground_force_n_kg - GRAVITY_M_S2 * UP)


def inverse_dynamics(leg: LinkMotion, trunk: LinkMotion, body: Body) -> Dynamics:
    """Work down from the trunk to the floor: hip load, ankle load, ground force, COM and COP."""
    shape, height_m = body.proportions, body.height_m
    gravity = GRAVITY_M_S2 * UP
    trunk_com_m, leg_com_m = shape.trunk_com * height_m, shape.leg_com * height_m
    axial_m = shape.axial_gyration * height_m
    ankle_m, hip_from_ankle_m = shape.ankle_height * height_m * UP, body.leg_length_m * leg.axis

    hip_force = shape.trunk_mass * (
        body.leg_length_m * leg.axis_acceleration_per_s2 + trunk_com_m * trunk.axis_acceleration_per_s2 + gravity
    )
    hip_moment = cross(trunk_com_m * trunk.axis, hip_force)
    hip_moment += shape.trunk_mass * _euler_moment(trunk, shape.trunk_gyration * height_m, axial_m)

    leg_force = shape.leg_mass * (leg_com_m * leg.axis_acceleration_per_s2 + gravity)
    ankle_force = hip_force + leg_force
    ankle_moment = hip_moment + cross(hip_from_ankle_m, hip_force) + cross(leg_com_m * leg.axis, leg_force)
    ankle_moment += shape.leg_mass * _euler_moment(leg, shape.leg_gyration * height_m, axial_m)

    ground_force = ankle_force + shape.feet_mass * gravity
    ground_moment = ankle_moment + cross(ankle_m, ankle_force)
    cop_m = np.array([-ground_moment[:, 1], ground_moment[:, 0]]).T / ground_force[:, 2:]

    com_m = (
        shape.leg_mass * leg_com_m * leg.axis
        + shape.trunk_mass * (hip_from_ankle_m + trunk_com_m * trunk.axis)
        + (1 - shape.feet_mass / 2) * ankle_m  # the feet's own COM is halfway up to the ankle
    )
    return Dynamics(hip_moment, ankle_moment, ground_force, com_m, cop_m)


def _euler_moment(link: LinkMotion, transverse_m: float, axial_m: float) -> Array:
    """Rate of change of angular momentum per kilogram, for a link symmetric about its axis."""
    spin, spin_up = link.angular_velocity_rad_s, link.angular_acceleration_rad_s2
    along_axis = dot(link.axis, spin_up) * link.axis + dot(link.axis, spin) * cross(spin, link.axis)
    return transverse_m**2 * spin_up + (axial_m**2 - transverse_m**2) * along_axis
