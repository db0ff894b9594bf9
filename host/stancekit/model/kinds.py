"""The kinds of trial that a study can hold.

A new kind needs a `Kind` here, its options in `options`, and its analysis in `api.study_rows`. Running, caching, the
statistics and the pages then cover its measures. Tables of its own are listed in `study.pipeline`, and chapters of its
own in `report.study.pages`.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from stancekit.model import options
from stancekit.model.catalogue import Measure, Section, plate, standing, walking
from stancekit.model.catalogue.study import EQUILIBRIUM, SACRUM_AREA

PAIRED_SECTIONS = (plate.AGREEMENT, plate.PAIRED_WHITNEY)
NOAMANI_COP_MEASURES = (
    "cop_mvelo_mm_s",
    "cop_rdist_mm",
    "cop_mdist_mm",
    "cop_totex_mm",
    "cop_area_ce_mm2",
    "cop_area_sw_mm2_s",
    "cop_mfreq_hz",
    "cop_medfreq_hz",
    "cop_cfreq_hz",
    "cop_freqd",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Kind:
    """A row is of this kind when it fills one of the columns of `main_files`.

    `file_words` has, by file column, a pattern for the words and extensions that mark such a file when a manifest is
    drafted. The tests run on `key_measures`, and `headline` measures are drawn and lead the pages. `methods` describes
    the processing in a few sentences, and `method_version` goes up when its values stop comparing with earlier ones.
    """

    name: str
    options: tuple[options.Option, ...]
    main_files: tuple[str, ...]
    file_words: Mapping[str, str]
    sections: tuple[Section, ...]
    key_measures: tuple[str, ...]
    headline: tuple[str, ...]
    methods: str
    method_version: int = 1

    def columns(self, holding: str = "") -> tuple[str, ...]:
        """All of its columns, or those that hold a `file`, a `number` or a `text`."""
        return tuple(dict.fromkeys(name for each in self.options if holding in each.holds for name in each.columns))

    @property
    def measures(self) -> dict[str, Measure]:
        return {measure.name: measure for section in self.sections for measure in section.measures}


IMU = Kind(
    name="imu",
    options=options.SENSORS,
    main_files=("sacrum", "tibia"),
    file_words={"sacrum": "sacrum|lumbar|l5|pelvis|waist|trunk|h5", "tibia": "tibia|shank|shin|leg"},
    sections=(*standing.SECTIONS, EQUILIBRIUM, SACRUM_AREA),
    key_measures=(
        "strategy_index",
        "acc_rms_ap_m_s2",
        "sway_rms_deg",
        "msc_low",
        "msc_high",
        "cancellation_index",
        "equilibrium_score",
        *NOAMANI_COP_MEASURES,
        "com_acc_jerk_m2_s5",
        "com_acc_rms_m_s2",
        "com_acc_cf_hz",
        "whitney_npl_ap_m_s3",
        "whitney_rms_ap_m_s2",
        "whitney_p2p_ap_m_s2",
    ),
    headline=("strategy_index", "acc_rms_ap_m_s2", "msc_low", "msc_high", "cop_mvelo_mm_s", "equilibrium_score"),
    methods=(
        "Accelerations were rotated so that mean gravity was vertical, and all filters were zero-phase Butterworth. "
        "Trunk-leg coherence used a 5 Hz low-pass and Welch's method with 10 s Hann windows at 50 % overlap, averaged "
        "over 0-1 Hz and 1-5 Hz (Noamani 2020). The Strategy Index used a 0.5 Hz low-pass, 2 s windows every 0.1 s and "
        "thresholds of ±0.4, and RMS acceleration a 3.5 Hz low-pass (Baston 2014). Path length, RMS and peak-to-peak "
        "used a 1.25 Hz low-pass and seconds 5 to 45 (Whitney 2011). Where height was known, COM and COP were "
        "estimated from two sensors with Winter's proportions and a Wiener filter that allows for knees, spine, skin "
        "and breathing. From one sensor, the COP was that of a single pendulum after a 2 Hz low-pass."
    ),
    method_version=standing.METHOD_VERSION,
)
PLATE = Kind(
    name="plate",
    options=(*options.SENSORS, *options.PLATE, *options.PLATE_WINDOW),
    main_files=("plate",),
    file_words={"plate": "(?:force)?plate|cop|grf|fp"},
    sections=(*plate.SECTIONS, EQUILIBRIUM, *PAIRED_SECTIONS),
    key_measures=(
        "equilibrium_score",
        *NOAMANI_COP_MEASURES,
        "cop_whitney_npl_ap_mm_s",
        "cop_whitney_rms_ap_mm",
        "cop_whitney_p2p_ap_mm",
        "plate_rmse_ap_mm",
        "plate_r_ap",
    ),
    headline=("cop_mvelo_mm_s", "cop_rdist_mm", "cop_area_ce_mm2", "equilibrium_score"),
    methods=(
        "The plate's COP was filtered with a zero-phase Butterworth low-pass and described by the measures of Prieto "
        "1996. Its path length, RMS and peak-to-peak used a 1.25 Hz low-pass and seconds 5 to 45 (Whitney 2011). "
        "Where height was known, the COM's sway angle was taken from the COP with a one-link model."
    ),
)
WALKING = Kind(
    name="walking",
    options=options.WALKING,
    main_files=("markers",),
    file_words={"markers": "markers|mocap|trajectories|trc|c3d", "targets": "targets"},
    sections=walking.SECTIONS,
    key_measures=(
        "dn_mean",
        "dn_min",
        "dn_max",
        "dn_range",
        "dn_asymmetry_size",
        "speed_m_s",
        "step_length_m",
        "step_width_m",
        "stance_pct",
        "double_support_pct",
        "com_range_ml_pct_leg",
        "com_range_v_pct_leg",
        "mos_ap_mm",
        "mos_ml_mm",
        *(f"com_{kind}_{axes}_pct_height" for kind in ("length", "distance") for axes in walking.COMBINATIONS),
        "target_error_ap_mm",
        "target_error_ml_mm",
    ),
    headline=(
        "dn_mean",
        "speed_m_s",
        "step_width_m",
        "mos_ml_mm",
        "com_length_ap_ml_v_pct_height",
        "com_distance_ap_ml_v_pct_height",
    ),
    methods=(
        "Marker gaps of up to 0.1 s were filled with cubic splines, and tracks were low-passed at 6 Hz (zero-phase "
        "Butterworth). Cycles with longer gaps or a turn of over 15° were left out. D_N was the signed ground distance "
        "from the CoM to the line through both feet's heel-toe midpoints, over half the foot length. CoM trajectories "
        "were normalised to the cycle with toe-off at 60 %, averaged, centred and divided by height (Mohammadzada "
        "2022). The margin of stability followed Hof 2005."
    ),
)
KINDS = (IMU, PLATE, WALKING)
