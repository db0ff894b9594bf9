"""The force plate's centre of pressure over the sensors' estimate of it."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from stancekit.model.catalogue import format_value
from stancekit.model.catalogue.standing import AXES
from stancekit.model.result import Result
from stancekit.report.page import Picture
from stancekit.report.svg import BLUE, INK, ORANGE, svg_figure, thinned

TITLE = "Against the force plate"


def overlay_picture(result: Result) -> Picture:
    if (lag_s := result.measures["plate_lag_s"]) is None:
        return Picture(TITLE, result.unavailable["plate_lag_s"])
    caption = f"The plate started {abs(lag_s):.2f} s {'before' if lag_s < 0 else 'after'} the sensors. "
    if "cop_ap_mm" in result.signals:
        caption += "Both traces are about their means, so the error leaves out any constant offset."
    else:
        caption += (
            "The sacrum's acceleration is drawn reversed, since a slow lean reads in the opposite direction. "
            f"There is no estimated centre of pressure. {result.unavailable['cop_rdist_mm']}"
        )
    return Picture(TITLE, caption, svg_figure(partial(_draw, result=result), name="overlay", height_in=4.2))


def _draw(figure: Figure, result: Result) -> None:
    signals, measures = result.signals, result.measures
    rows = np.isfinite(signals["plate_cop_ap_mm"])
    time_s = signals["time_s"][rows]
    panels = figure.subplots(2, 1, sharex=True)
    for axes, (axis, name) in zip(panels, AXES.items(), strict=True):
        plate_mm = signals[f"plate_cop_{axis}_mm"][rows]
        lines = axes.plot(*thinned(time_s, plate_mm), color=INK, linewidth=1.4, label="Force plate")
        axes.set(ylabel=f"{name} COP (mm)", xlim=(time_s[0], time_s[-1]), title=name)
        if f"cop_{axis}_mm" in signals:
            estimate = thinned(time_s, signals[f"cop_{axis}_mm"][rows])
            lines += axes.plot(*estimate, color=ORANGE, linewidth=0.8, label="Estimate from the sensors")
            error, r = format_value(measures[f"plate_rmse_{axis}_mm"], 2), format_value(measures[f"plate_r_{axis}"], 3)
            axes.set_title(f"{name}: RMS error {error} mm, r = {r}")
        else:
            other = axes.twinx()
            reversed_m_s2 = thinned(time_s, -signals[f"sacrum_acc_{axis}_m_s2"][rows])
            lines += other.plot(*reversed_m_s2, color=BLUE, linewidth=0.7, label="Sacrum acceleration, reversed")
            other.set_ylabel("Acceleration (m/s²)")
    panels[0].legend(handles=lines, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)
    panels[1].set_xlabel("Time (s)")
