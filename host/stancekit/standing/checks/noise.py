"""Sway against the sensor's own noise: whether it is worn, and how far noise limits coherence."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stancekit.model.catalogue.standing import CANCELLATION, COHERENCE, MODELLED, SECTIONS, STRATEGY, names
from stancekit.model.findings import Finding, Severity
from stancekit.model.sensor_recording import GRAVITY_M_S2
from stancekit.signals.spectra import density, in_band
from stancekit.standing.measures.coherence import BANDS_HZ, CUTOFF_HZ, Coherence
from stancekit.standing.preparation.segment import Segment
from stancekit.standing.preparation.timebase import ANALYSIS_RATE_HZ

# Horizontal RMS below 1 Hz, beyond the noise. Sensors on a table gave at most 0.003, and a very still knee 0.007.
MOTIONLESS_M_S2 = 0.004
MOTIONLESS_HIGH_M_S2 = 0.01  # from 1 to 5 Hz
NOISY_SENSOR_FACTOR = 3  # a noisier sensor may read this much more, if all of it is its own noise
STANDARD_ERRORS = 3
STRETCH_S = 10.0
STILL_STRETCH_M_S2 = 0.003
PASSBAND_HZ = (2.0, 4.0)
FILTERED_SHARE = 0.5
QUIETEST_SENSOR_DENSITY = (40e-6 * GRAVITY_M_S2) ** 2
ROUNDING_DENSITY = 1e-14
LOW_SNR_DB = 10.0
LOW_CEILING = 0.7
MIN_SNR_DB = -20.0


@dataclass(frozen=True)
class BandNoise:
    """AP sway power over noise power, and the highest mean coherence that the noise leaves possible."""

    sacrum_snr_db: float
    tibia_snr_db: float
    msc_ceiling: float

    @property
    def snr_db(self) -> float:
        return min(self.sacrum_snr_db, self.tibia_snr_db)


def is_motionless(segment: Segment) -> bool:
    """Whether the sensor surely moves less than any standing person does. A short or noisy record cannot show that."""
    sway, doubt = _slow_sway_m2_s4(segment)
    low_hz, high_hz = BANDS_HZ["high"]
    noise_m_s2 = math.sqrt(segment.acc_noise_density[:2].sum() * (high_hz - low_hz))
    limit_m_s2 = min(max(MOTIONLESS_HIGH_M_S2, 1.5 * noise_m_s2), NOISY_SENSOR_FACTOR * MOTIONLESS_HIGH_M_S2)
    return sway + doubt < MOTIONLESS_M_S2**2 and segment.band_rms_m_s2((low_hz, high_hz)) <= limit_m_s2


def sway_within_noise(segment: Segment) -> list[Finding]:
    sway, doubt = _slow_sway_m2_s4(segment)
    if sway > doubt:
        return []
    observation = f"The {segment.site} sensor's own noise is as large as any sway that it may have felt."
    advice = "Check that it was worn. Record for longer, or use a quieter sensor."
    own = (STRATEGY, COHERENCE, CANCELLATION, *MODELLED) if segment.site == "tibia" else SECTIONS
    return [Finding(Severity.WARNING, f"{segment.site}_within_noise", observation, advice, measures=names(*own))]


def _slow_sway_m2_s4(segment: Segment) -> tuple[float, float]:
    """Horizontal power below 1 Hz beyond the noise, and how much of it noise alone could give or hide."""
    top_hz = BANDS_HZ["low"][1]
    noise = float(segment.acc_noise_density[:2].sum()) * top_hz
    sway = max(segment.band_rms_m_s2((0.0, top_hz)) ** 2 - noise, 0.0)
    return sway, STANDARD_ERRORS * noise / math.sqrt(1.5 * top_hz * segment.duration_s)


def motionless_stretch(segment: Segment, start_s: float) -> list[Finding]:
    """A sensor that lay still for part of the trial. One nudge is enough to get it past `is_motionless`."""
    length = round(STRETCH_S * ANALYSIS_RATE_HZ)
    if len(segment.acc_m_s2) < length:
        return []
    rms_m_s2 = np.sqrt(sliding_window_view(segment.sway_m_s2, length, axis=0)[:: length // 2].var(axis=2).sum(axis=1))
    noise_m_s2 = math.sqrt(segment.acc_noise_density[:2].sum() * CUTOFF_HZ)
    if rms_m_s2.min() > min(max(STILL_STRETCH_M_S2, 1.1 * noise_m_s2), NOISY_SENSOR_FACTOR * STILL_STRETCH_M_S2):
        return []
    at_s = start_s + int(rms_m_s2.argmin()) * STRETCH_S / 2
    return [
        Finding(
            Severity.ERROR,
            "not_worn_throughout",
            f"The {segment.site} sensor shows no sway, only noise, from {at_s:.0f} to {at_s + STRETCH_S:.0f} s, so it "
            "seems not to have been worn for the whole trial.",
            "Choose the part in which it was worn with --start and --end, or repeat the trial.",
        )
    ]


def not_worn(segment: Segment) -> Finding:
    return Finding(
        Severity.ERROR,
        "not_worn",
        f"The {segment.site} sensor shows no sway, only noise ({segment.band_rms_m_s2(BANDS_HZ['low']):.4f} m/s² "
        "below 1 Hz), so it seems not to have been worn.",
        "Check that this is the right file and time span, and that the sensor was strapped on.",
    )


def band_noise(sacrum: Segment, tibia: Segment, coherence: Coherence) -> dict[str, BandNoise]:
    """Compare each sensor's AP spectrum in each coherence band with its noise floor."""
    # What the two sensors share in the floor's own band is movement, not noise.
    upper, lower = (each.acc_spectra(min(sacrum.noise_band_hz, tibia.noise_band_hz))[:, 0] for each in (sacrum, tibia))
    msc = np.abs((upper.conj() * lower).mean(axis=0)) ** 2 / np.maximum(density(upper) * density(lower), 1e-300)
    unshared = min((1 - float(msc.mean())) / (1 - coherence.chance), 1)
    over_noise = np.array(
        [each.acc_density[0] / max(unshared * each.acc_noise_density[0], ROUNDING_DENSITY) for each in (sacrum, tibia)]
    )
    levels = {}
    for band, band_hz in BANDS_HZ.items():
        ratios = over_noise[:, in_band(sacrum.frequency_hz, *band_hz)]
        sacrum_db, tibia_db = 10 * np.log10(np.maximum(ratios.mean(axis=1) - 1, 10 ** (MIN_SNR_DB / 10)))
        shared = (1 - 1 / np.maximum(ratios, 1)).prod(axis=0)
        ceiling = float((shared + coherence.chance * (1 - shared) ** 2).mean())  # with the estimate's own bias
        levels[band] = BandNoise(float(sacrum_db), float(tibia_db), max(ceiling, coherence.band_mean(band)))
    return levels


def hidden_floor(segments: list[Segment]) -> list[Finding]:
    """A file low-passed near 5 Hz keeps its noise among the sway, where it cannot be measured.

    Lively movement also falls away with frequency, but only a filter takes it below any sensor's own noise.
    """
    findings = []
    for segment in segments:
        bands_hz = PASSBAND_HZ, segment.noise_band_hz, segment.unfiltered_noise_band_hz
        among_sway, above_sway, far_above = map(segment.vertical_density, bands_hz)
        if far_above < QUIETEST_SENSOR_DENSITY < among_sway and above_sway < FILTERED_SHARE * among_sway:
            observation = (
                f"The {segment.site} signal was already filtered, which hides its noise. Its signal-to-noise ratios "
                "may be too high."
            )
            advice = "Export unfiltered samples."
            findings.append(
                Finding(Severity.WARNING, "noise_floor_hidden", observation, advice, measures=names(COHERENCE))
            )
    return findings


def low_snr(band: str, noise: BandNoise) -> list[Finding]:
    if noise.snr_db >= LOW_SNR_DB and noise.msc_ceiling >= LOW_CEILING:
        return []
    return [
        Finding(
            Severity.INFO if band == "high" else Severity.WARNING,  # quiet stance has little sway above 1 Hz
            f"low_snr_{band}",
            f"{'Above' if band == 'high' else 'Below'} 1 Hz part of the sway is close to the sensors' noise "
            f"(signal-to-noise ratio {noise.snr_db:.0f} dB), which holds coherence there under about "
            f"{noise.msc_ceiling:.2f}.",
            f"Compare msc_{band} only between trials with the same sensors and similar sway.",
            measures=(f"msc_{band}", f"phase_{band}_deg"),
        )
    ]
