"""D_N, heel strikes and joint angles on the public walking recordings, where they are beside the checkout."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from stancekit.api.walking import gait
from stancekit.files.markers import read_markers
from stancekit.model.arrays import Array
from stancekit.walking.events import labelled_events, nearest_offsets, zeni_events
from tests.support.data import DATA

# Mean D_N with the pelvis CoM, from an independent script.
EXPECTED_MEANS = {
    "biomechzoo/HC002D06.c3d": 0.03,
    "biomechzoo/HC030A05.c3d": 0.09,
    "biomechzoo/HC032A03.c3d": 0.18,
    "biomechzoo/HC033A10.c3d": 0.22,
    "biomechzoo/HC038A11.c3d": 0.10,
    "biomechzoo/HC039A17.c3d": 0.16,
    "biomechzoo/HC040A14.c3d": 0.04,
    "biomechzoo/HC055A09.c3d": 0.21,
    "fukuchi/WBDS01walkT01.c3d": 0.03,
    "fukuchi/fukuchi_WBDS19walkT01.c3d": 0.13,
    "parkinson/figshare_pd_SUB01_off_walk_12b.c3d": 0.20,
    "parkinson/figshare_pd_SUB07_off_walk_7.c3d": -0.05,
    "gaitalytics/treadmill_events.c3d": -0.03,
    "maartenskliniek/exampleOverground.c3d": 0.00,
    "opensim/markers_walk.trc": -0.04,
    "opensim/subject01_walk1.trc": -0.05,
    "bmclab/walk2.trc": 0.13,
}
LABELLED = [name for name in EXPECTED_MEANS if name.endswith(".c3d")]


def strike_offsets_s(path: Path) -> Array:
    """From every labelled heel strike in a frame with all markers to the nearest detected one of that foot."""
    recording = read_markers(path)
    body = gait(recording).trial.body
    labelled, detected = labelled_events(recording.events, rate_hz=body.rate_hz), zeni_events(body)
    offsets = [
        nearest_offsets(strikes[body.seen[np.round(strikes).astype(int)]], found)
        for strikes, found in zip(labelled.strikes, detected.strikes, strict=True)
    ]
    return np.concatenate(offsets) / body.rate_hz


def angle_errors_deg(path: Path) -> Array:
    """The RMS difference between centred hip, knee and ankle angles from the markers and the file's own."""
    recording = read_markers(path)
    theirs, ours = (gait(each).angles for each in (recording, replace(recording, angles_deg={})))
    assert (theirs.source, ours.source) == ("file", "markers")
    return np.sqrt(np.mean([(ours.by_side[side] - theirs.by_side[side]) ** 2 for side in ours.by_side], axis=(0, 1)))


def main() -> None:
    folder = DATA / "walking"
    if not folder.exists():
        print("The public recordings are not beside the checkout.")
        return
    errors = [gait(folder / name).measures["dn_mean"] - mean for name, mean in EXPECTED_MEANS.items()]
    print(f"mean D_N, {len(errors)} trials: at most {np.abs(errors).max():.3f} from the independent script")
    for source in [*dict.fromkeys(name.split("/")[0] for name in LABELLED), ""]:
        offsets_ms = 1000 * np.concatenate([strike_offsets_s(folder / n) for n in LABELLED if n.startswith(source)])
        near = np.abs(offsets_ms) <= 100
        print(
            f"heel strikes, {source or 'all'}: {near.sum()} of {len(near)} within 100 ms; "
            f"bias {offsets_ms[near].mean():+.0f} ms, SD {offsets_ms[near].std(ddof=1):.0f} ms"
        )
    modelled = [name for name in LABELLED if not name.startswith(("fukuchi", "parkinson"))]
    angles = np.array([angle_errors_deg(folder / name) for name in modelled])
    print(f"hip, knee and ankle from markers, {len(angles)} trials: mean RMS {angles.mean(axis=0).round(1)} degrees")
    pairs = [[gait(folder / name, events=events).measures for events in ("file", "zeni")] for name in LABELLED]
    for name in ("dn_mean", "stance_pct", "mos_ap_mm"):
        shifts = [zeni[name] - file[name] for file, zeni in pairs]
        print(f"{name}, Zeni minus labelled events: {np.mean(shifts):+.3f} ({min(shifts):+.3f} to {max(shifts):+.3f})")


if __name__ == "__main__":
    main()
