"""Measures of a sway trace (Prieto 1996), in whatever unit the trace has. Duration is samples / rate."""

import math
from dataclasses import dataclass

import numpy as np

from stancekit.model.arrays import Array
from stancekit.signals.multitaper import multitaper_density
from stancekit.signals.spectra import in_band

BAND_HZ = (0.15, 5.0)
MIN_SPECTRUM_S = 15.0  # eight tapers blur a shorter record over more than 0.6 Hz
F_95 = 3.00  # Prieto's large-sample F(0.95; 2, n - 2)
Z_95 = 1.645
MOTIONLESS = 1e-9  # below this, in SI units or mm, a trace is rounding error and has no frequency
_DIRECTIONS = np.array([(math.cos(each), math.sin(each)) for each in np.radians(range(180))])


@dataclass(frozen=True)
class SwaySpectrum:
    """Power and frequencies over 0.15-5 Hz."""

    power: float
    median_hz: float
    f95_hz: float
    centroid_hz: float
    dispersion: float


@dataclass(frozen=True)
class Sway:
    """Size and pace of a trace about its mean. `spectrum` is None for a record under 15 s."""

    mean_distance: float
    rms_distance: float
    extent: float
    path: float
    mean_speed: float
    mean_frequency_hz: float
    spectrum: SwaySpectrum | None


@dataclass(frozen=True)
class PlanarSway(Sway):
    """Sway in the horizontal plane. As in Prieto, its spectrum is that of the distance from the centre."""

    confidence_circle: float
    confidence_ellipse: float
    prediction_ellipse: float
    swept_area_per_s: float


@dataclass(frozen=True, eq=False)
class CopSway:
    """An (n, 2) AP and ML trace in millimetres about its mean, with its measures."""

    trace_mm: Array
    planar: PlanarSway
    ap: Sway
    ml: Sway


def cop_sway(cop_mm: Array, *, rate_hz: float) -> CopSway:
    """Prieto's measures of an (n, 2) COP trace, in the plane and per axis. It applies no filter."""
    trace_mm = cop_mm - cop_mm.mean(axis=0)
    ap, ml = trace_mm.T
    return CopSway(
        trace_mm, planar_sway(ap, ml, rate_hz=rate_hz), axis_sway(ap, rate_hz=rate_hz), axis_sway(ml, rate_hz=rate_hz)
    )


def sway_spectrum(values: Array, *, rate_hz: float) -> SwaySpectrum | None:
    """Spectral measures of one signal from eight sine tapers, or None if it is too short."""
    if len(values) < MIN_SPECTRUM_S * rate_hz:
        return None
    frequency_hz, density = multitaper_density(values, rate_hz=rate_hz, up_to_hz=BAND_HZ[1])
    bins = in_band(frequency_hz, BAND_HZ[0] - 1e-6, BAND_HZ[1])  # this band includes its lower edge
    frequency_hz, power = frequency_hz[bins], density[bins] * rate_hz / len(values)
    total, first, second = (float(power @ frequency_hz**order) for order in range(3))
    if total < MOTIONLESS**2:
        return SwaySpectrum(total, math.nan, math.nan, math.nan, math.nan)
    median_hz, f95_hz = frequency_hz[np.searchsorted(np.cumsum(power), [0.5 * total, 0.95 * total])]
    dispersion = math.sqrt(max(0.0, 1 - first**2 / (total * second)))
    return SwaySpectrum(total, float(median_hz), float(f95_hz), math.sqrt(second / total), dispersion)


def axis_sway(values: Array, *, rate_hz: float) -> Sway:
    """Measures along one axis. Prieto's mean frequency of a sine of frequency f is 1.111 f."""
    centred = values - values.mean()
    mean_distance = float(np.abs(centred).mean())
    path = float(np.abs(np.diff(centred)).sum())
    speed = path * rate_hz / len(values)
    return Sway(
        mean_distance=mean_distance,
        rms_distance=float(centred.std()),
        extent=float(np.ptp(centred)),
        path=path,
        mean_speed=speed,
        mean_frequency_hz=_turns_per_s(speed, 4 * math.sqrt(2) * mean_distance),
        spectrum=sway_spectrum(centred, rate_hz=rate_hz),
    )


def planar_sway(ap: Array, ml: Array, *, rate_hz: float) -> PlanarSway:
    """Measures of the trace in the plane, with the 95 % prediction ellipse of Santos and Duarte 2016."""
    ap, ml = ap - ap.mean(), ml - ml.mean()
    count = len(ap)
    duration_s = count / rate_hz
    distance = np.sqrt(ap**2 + ml**2)
    mean_distance = float(distance.mean())
    path = float(np.sqrt(np.diff(ap) ** 2 + np.diff(ml) ** 2).sum())
    spread = math.sqrt(max(0.0, float((ap @ ap) * (ml @ ml) - (ap @ ml) ** 2)))
    return PlanarSway(
        mean_distance=mean_distance,
        rms_distance=math.sqrt(float(distance @ distance) / count),
        extent=_diameter(ap, ml, distance),
        path=path,
        mean_speed=path / duration_s,
        mean_frequency_hz=_turns_per_s(path / duration_s, 2 * math.pi * mean_distance),
        spectrum=sway_spectrum(distance, rate_hz=rate_hz),
        confidence_circle=math.pi * (mean_distance + Z_95 * float(distance.std())) ** 2,
        confidence_ellipse=2 * math.pi * F_95 * spread / count,
        prediction_ellipse=math.pi * prediction_scale(count) * spread / (count - 1),
        swept_area_per_s=float(np.abs(ap[1:] * ml[:-1] - ap[:-1] * ml[1:]).sum()) / (2 * duration_s),
    )


def prediction_scale(count: int) -> float:
    """Squared half-axes of the 95 % prediction ellipse over the sample covariance's eigenvalues."""
    freedom = count - 2
    f_quantile = freedom / 2 * math.expm1(-2 * math.log(0.05) / freedom)  # F(0.95; 2, n - 2), closed form
    return f_quantile * 2 * (count - 1) * (count + 1) / (count * freedom)


def _turns_per_s(speed: float, lap: float) -> float:
    return speed / lap if lap > MOTIONLESS else math.nan


def _diameter(ap: Array, ml: Array, distance: Array) -> float:
    """The largest distance between two points, from the trace's width every degree (within 0.004 %)."""
    points = ap + 1j * ml
    at_least = np.abs(points - points[distance.argmax()]).max()
    outer = distance >= (at_least - distance.max()) * (1 - 1e-9)  # no other point can end a longer chord
    candidates = np.array([ap[outer], ml[outer]])
    fans = np.array_split(_DIRECTIONS, min(1 + candidates.size // 1000, 9))  # keeps each product small
    return float(max(at_least, *(np.ptp(fan @ candidates, axis=1).max() for fan in fans)))
