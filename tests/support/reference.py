"""The methods written the obvious way in plain SciPy, sharing no code with the product."""

import numpy as np
from scipy import signal


def lowpass(values, cutoff_hz, rate_hz, **padding):
    return signal.sosfiltfilt(signal.butter(4, cutoff_hz, fs=rate_hz, output="sos"), values, axis=0, **padding)


def mirrored_filter(values, kind, cutoff_hz, rate_hz):
    padded = np.pad(values, [(len(values),) * 2, (0, 0)], mode="symmetric")
    sections = signal.butter(4, cutoff_hz, kind, fs=rate_hz, output="sos")
    return signal.sosfiltfilt(sections, padded, axis=0)[len(values) : -len(values)]


def forward_acceleration(acc_m_s2, axis):
    up = acc_m_s2.mean(axis=0)
    up /= np.linalg.norm(up)
    forward = np.asarray(axis, float) - up * (up @ axis)
    return acc_m_s2 @ (forward / np.linalg.norm(forward))


def band_coherence(trunk_ap, leg_ap, rate_hz):
    frequency_hz, msc = signal.coherence(
        lowpass(trunk_ap, 5, rate_hz), lowpass(leg_ap, 5, rate_hz), rate_hz, nperseg=round(10 * rate_hz)
    )
    frequency_hz = frequency_hz.round(9)
    return msc[(frequency_hz > 0) & (frequency_hz <= 1)].mean(), msc[(frequency_hz > 1) & (frequency_hz <= 5)].mean()


def looped_strategy_index(trunk_ap, leg_ap, rate_hz, **padding):
    trunk, leg = lowpass(trunk_ap, 0.5, rate_hz, **padding), lowpass(leg_ap, 0.5, rate_hz, **padding)
    length = round(2 * rate_hz)
    starts = [round(start) for start in np.arange(0, len(trunk) - length + 0.5, 0.1 * rate_hz)]
    r = np.array([np.corrcoef(trunk[start : start + length], leg[start : start + length])[0, 1] for start in starts])
    return np.mean(r > 0.4) - np.mean(r < -0.4)
