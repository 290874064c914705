"""How every figure looks, and how it is saved beside its data."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from PIL import Image

from drbfpu.bench.report.tables import write_csv
from drbfpu.io.atomic import replacing

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
_METHODS = {
    "d-rbf-pu": ("D-RBF-PU", "#0072B2"),
    "rbf-pu": ("RBF-PU", "#009E73"),
    "rbf-fd": ("RBF-FD", "#D55E00"),
}
OTHER_COLOURS = ("#CC79A7", "#E69F00", "#56B4E9", "#000000")
_SPARE = ("#000000", "#E69F00", "#CC79A7", "#009E73", "#999999", "#6B3E00", "#56B4E9")
MARKERS = ("o", "s", "^", "D", "v", "P", "<", ">")
DASHES = ("-", "--", ":", "-.")
GREY = "#555555"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "legend.labelspacing": 0.25,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
}


def method_label(method: str) -> str:
    """A method's name as the paper prints it."""
    return _METHODS[method][0] if method in _METHODS else method


def method_colour(method: str) -> str:
    """One colour for a method in every figure of every run."""
    if method in _METHODS:
        return _METHODS[method][1]
    return OTHER_COLOURS[zlib.crc32(method.encode()) % len(OTHER_COLOURS)]


def looks(methods: Sequence[str]) -> list[dict[str, Any]]:
    """Line styles for the curves of a panel, from each one's method.

    A method's first curve has its colour, and every other curve a hue of its own. Dashes go by
    the method and markers by the curve.
    """
    distinct = list(dict.fromkeys(methods))
    own = [method_colour(method) for method in distinct]
    spare = cycle(colour for colour in _SPARE if colour not in own)
    return [
        {
            "color": method_colour(method) if methods.index(method) == index else next(spare),
            "linestyle": DASHES[distinct.index(method) % len(DASHES)],
            "marker": MARKERS[index % len(MARKERS)],
        }
        for index, method in enumerate(methods)
    ]


def plain(text: str) -> str:
    """A user's label, which Matplotlib must not read as mathematics."""
    return text.replace("$", r"\$")


@contextmanager
def styled() -> Iterator[None]:
    """Make and save figures inside this block."""
    with matplotlib.rc_context(_SETTINGS):
        yield


def new_figure(rows: int, columns: int, height: float = 3.6, width: float = 3.7) -> Figure:
    """An empty figure with room for a grid of panels, each of the given size in inches."""
    return Figure(figsize=(width * columns, height * rows), dpi=130, layout="constrained")


def tick_label(value: float, _: object = None) -> str:
    if value == 0 or 0.01 <= abs(value) < 1e4:
        return f"{value:g}".replace("-", "−")
    mantissa, exponent = f"{value:.2e}".split("e")
    lead = {1.0: "", -1.0: "−"}.get(float(mantissa), f"{float(mantissa):g}·")
    return f"{lead}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def log_ticks(axes: Axes) -> None:
    """Logarithmic axes with the tick labels of the other figures."""
    axes.set(xscale="log", yscale="log")
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        steps = (1, 2, 5) if high < 30 * low else (1, 3) if high < 100 * low else (1,)
        axis.set_major_locator(LogLocator(subs=steps, numticks=8))
        axis.set_major_formatter(FuncFormatter(tick_label))
        axis.set_minor_locator(NullLocator())


def save_figure(figure: Figure, table: pd.DataFrame | None, folder: Path, name: str) -> None:
    """Write folder/name.png; with the table of the numbers that were drawn, also .pdf and .csv."""
    folder.mkdir(parents=True, exist_ok=True)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = Image.frombuffer("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
    with replacing(folder / f"{name}.png") as temporary:
        # A palette makes the file a third of the size, which matters for the committed report.
        palette = pixels.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
        palette.save(temporary, format="png")
    if table is None:
        return
    figure.set_layout_engine("none")  # laid out once is enough
    with replacing(folder / f"{name}.pdf") as temporary:
        figure.savefig(temporary, format="pdf", metadata={"CreationDate": None})
    write_csv(table, folder / f"{name}.csv")
