"""Matplotlib figures as inline SVG, in one style."""

import io
import re
from collections.abc import Callable

import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from stancekit.model.arrays import Array

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE = "#0072b2"
ORANGE = "#d55e00"
INK = "#1c2530"
GREY = "#6b7480"
WIDTH_IN = 8.4
MAX_POINTS = 4000
_STYLE = {
    "axes.edgecolor": GREY,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.1,
    "svg.fonttype": "none",
    "text.color": INK,
    "text.parse_math": False,  # a dollar sign in a user's text stays a dollar sign
}


def svg_figure(draw: Callable[[Figure], None], *, name: str, height_in: float) -> Markup:
    """Draw on a new figure and return its markup. `name` keeps its ids apart from other figures'."""
    text = io.StringIO()
    with mpl.rc_context():
        mpl.rcdefaults()  # a user's matplotlibrc must not change the report
        for key, value in {**_STYLE, "svg.hashsalt": name}.items():
            mpl.rcParams[key] = value  # type: ignore[index, unused-ignore]
        figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
        draw(figure)
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg)  # HTML needs none, and they look like links
    svg = re.sub(r"<style.*?</style>", "", svg, flags=re.DOTALL)  # it would apply to the whole page
    svg = re.sub(r"'DejaVu Sans'[^;\"]*", "'DejaVu Sans', Verdana, sans-serif", svg)
    return Markup(svg)


def thinned(time_s: Array, values: Array) -> tuple[Array, Array]:
    """At most about MAX_POINTS points of a long series, keeping every stretch's lowest and highest."""
    size = -(-2 * len(values) // MAX_POINTS)
    if size <= 2:
        return time_s, values
    blocks = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    rows = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0) + size * np.arange(len(blocks))
    kept = rows.T.ravel()
    return time_s[kept], values[kept]
