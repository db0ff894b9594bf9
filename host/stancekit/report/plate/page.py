"""The HTML report of a force plate trial."""

from functools import partial

from matplotlib.figure import Figure

from stancekit.model.arrays import Array
from stancekit.model.catalogue.plate import SECTIONS
from stancekit.plate.analysis import PlateResult
from stancekit.report.page import Picture, trial_page
from stancekit.report.plate.summary import plate_cards
from stancekit.report.standing.figures import stabilogram
from stancekit.report.svg import BLUE, ORANGE, svg_figure, thinned
from stancekit.signals.multitaper import multitaper_density
from stancekit.signals.spectra import in_band
from stancekit.standing.measures.sway import BAND_HZ

LIMITS = "Speed, path and area depend on the filter, the rate and the trial's length: compare like with like."


def plate_report(result: PlateResult) -> str:
    settings = result.settings
    return trial_page(
        result,
        title="Force plate balance",
        facts=[
            ("Plate", settings["plate"]),
            (
                "Analysed",
                f"{settings['start_s']:.1f} to {settings['end_s']:.1f} s at {settings['plate_rate_hz']:.5g} Hz",
            ),
            ("Filter", "none" if settings["lowpass_hz"] is None else f"{settings['lowpass_hz']:g} Hz low-pass"),
        ],
        cards=plate_cards(result),
        pictures=[_stabilogram(result), _spectrum(result), _load(result)],
        sections=SECTIONS,
        limits=LIMITS,
    )


def _stabilogram(result: PlateResult) -> Picture:
    draw = partial(stabilogram, time_s=result.signals["time_s"], trace=result.cop.trace_mm, unit="mm")
    return Picture(
        "Stabilogram",
        "The centre of pressure seen from above, about its mean, with its 95 % prediction ellipse. The plate's "
        f"{result.settings['plate_forward']} is drawn as forward and its {result.settings['plate_left']} as left.",
        svg_figure(draw, name="stabilogram", height_in=3.6),
    )


def _spectrum(result: PlateResult) -> Picture:
    title = "Sway by frequency"
    if result.measures["cop_medfreq_hz"] is None:
        return Picture(title, result.unavailable["cop_medfreq_hz"])
    draw = partial(_draw_spectrum, trace_mm=result.cop.trace_mm, rate_hz=result.settings["plate_rate_hz"])
    caption = "Power density from eight sine tapers, over the band that the frequency measures use."
    return Picture(title, caption, svg_figure(draw, name="spectrum", height_in=2.4))


def _load(result: PlateResult) -> Picture:
    title = "Load on the plate"
    if "vertical_force_n" not in result.signals:
        return Picture(title, result.unavailable["plate_mass_kg"])
    draw = partial(_draw_load, time_s=result.signals["time_s"], load_n=result.signals["vertical_force_n"])
    caption = "The vertical force, unfiltered. A step or a hand on a support shows here."
    return Picture(title, caption, svg_figure(draw, name="load", height_in=1.8))


def _draw_spectrum(figure: Figure, trace_mm: Array, rate_hz: float) -> None:
    axes = figure.subplots()
    for name, values, colour, style in zip(("AP", "ML"), trace_mm.T, (BLUE, ORANGE), ("-", "--"), strict=True):
        frequency_hz, density = multitaper_density(values, rate_hz=rate_hz, up_to_hz=BAND_HZ[1])
        bins = in_band(frequency_hz, *BAND_HZ)
        axes.plot(*thinned(frequency_hz[bins], density[bins]), color=colour, linestyle=style, label=name)
    axes.set(xlim=(0, BAND_HZ[1]), yscale="log", xlabel="Frequency (Hz)", ylabel="Power (mm²/Hz)")
    axes.yaxis.set_major_formatter("{x:g}")  # the default is mathtext, which the report's style does not parse
    axes.minorticks_off()
    axes.legend(loc="upper right", ncols=2)


def _draw_load(figure: Figure, time_s: Array, load_n: Array) -> None:
    axes = figure.subplots()
    axes.plot(*thinned(time_s, load_n), color=BLUE, linewidth=0.7)
    axes.set(xlim=(time_s[0], time_s[-1]), xlabel="Time (s)", ylabel="Force (N)")
    axes.ticklabel_format(useOffset=False)
