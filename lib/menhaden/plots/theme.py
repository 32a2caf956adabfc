"""One look for every figure: page width, quiet axes and colour-blind-safe colours."""

from io import BytesIO
from math import ceil
from typing import Any, Self

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import NDArray
from PIL import Image

# Seaborn's "colorblind" palette, strongest colours first.
PALETTE = (
    "#0173b2",
    "#de8f05",
    "#029e73",
    "#d55e00",
    "#cc78bc",
    "#56b4e9",
    "#ca9161",
    "#949494",
    "#fbafe4",
    "#ece133",
)
GOOD, CAUTION, BAD = PALETTE[2], PALETTE[1], PALETTE[3]
GREY = "#6b7580"
INK = "#1f2933"

WIDTH = 7.0  # inches: the text width of a printed page
DPI = 190
FONT_SIZE = 10

_ABOVE = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.3, "borderpad": 0.1}
_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with matplotlib, so figures match on every machine
    "font.size": FONT_SIZE,
    "text.color": INK,
    "figure.facecolor": "white",
    "figure.figsize": (WIDTH, 3.3),
    "axes.facecolor": "white",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.labelcolor": INK,
    "axes.titlelocation": "left",
    "axes.titlesize": FONT_SIZE,
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # a fixed height spares measuring every tick label again
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "grid.color": "#e3e7eb",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "xtick.major.size": 3,
    "ytick.major.size": 3,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.4,
    "image.cmap": "cividis",
}


class PageFigure(Figure):
    """A figure that knows what it shows, and shows itself in Jupyter without pyplot.

    Attributes:
        data: What is drawn, for the figure's CSV file.
        alt: The figure in words, for a reader who cannot see it.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.data: pd.DataFrame | pd.Series | None = None
        self.alt = ""
        self.title_pads: dict[Axes, float] = {}  # lift titles above legends

    def showing(self, data: pd.DataFrame | pd.Series, alt: str) -> Self:
        """Record what the figure shows."""
        self.data, self.alt = data, alt
        return self

    def draw(self, renderer: RendererBase) -> None:
        for ax, pad in self.title_pads.items():
            ax.set_title(ax.get_title("left"), loc="left", pad=pad)
        super().draw(renderer)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return to_png(self), {"width": round(self.get_figwidth() * 100)}


def use_theme() -> None:
    """Give every later figure the page's look and width, seaborn's and pyplot's too."""
    mpl.rcParams.update(_STYLE)


def panels(
    rows: int = 1, columns: int = 1, height: float | None = None, **subplots: Any
) -> tuple[PageFigure, Any]:
    """A page-wide figure, ``height`` inches tall, and one Axes or a flat array of them."""
    use_theme()
    if height is None:
        height = (3.3 if columns == 1 else 2.9) if rows == 1 else 0.5 + 2.1 * rows
    figure = PageFigure(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.subplots(rows, columns, squeeze=False, **subplots).ravel()
    return figure, axes[0] if axes.size == 1 else axes


def year_axis(ax: Axes) -> None:
    """Tick the x axis at whole, round years."""
    bins = max(3, round(9 * _share_of_width(ax)))
    ax.xaxis.set_major_locator(MaxNLocator(bins, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))


def legend(target: Axes | Figure, **options: Any) -> Legend | None:
    """Put a legend clear of the data: above one panel, or below a whole figure.

    A label that several panels share is listed once. ``options`` go to matplotlib.
    """
    entries = _entries([target] if isinstance(target, Axes) else target.axes)
    handles = options.pop("handles", list(entries.values()))
    labels = options.pop("labels", None) or [handle.get_label() for handle in handles]
    if not handles:
        return None
    placing: dict[str, Any]
    if isinstance(target, Figure):
        placing = {"loc": "outside lower center", "ncols": _columns(labels, 0.95 * WIDTH)} | options
    else:
        columns = _columns(labels, WIDTH * _share_of_width(target) - 0.7)
        placing = {**_ABOVE, "ncols": columns, **options}
        if isinstance(target.figure, PageFigure):
            rows = ceil(len(labels) / placing["ncols"]) + bool(options.get("title"))
            target.figure.title_pads[target] = 6 + 15 * rows
    return target.legend(handles, labels, **placing)


def to_png(figure: Figure) -> bytes:
    """Draw a figure once, as a 256-colour PNG a third the size of a true-colour one."""
    figure.set_dpi(DPI)
    if not (figure.get_layout_engine() or figure.legends):  # pyplot's default would clip labels
        figure.set_layout_engine("tight")
    canvas = figure.canvas if type(figure.canvas) is FigureCanvasAgg else FigureCanvasAgg(figure)
    canvas.draw()
    stream = BytesIO()
    _in_256_colours(np.asarray(canvas.buffer_rgba())).save(stream, "PNG")
    return stream.getvalue()


def _in_256_colours(rgba: NDArray[np.uint8]) -> Image.Image:
    """White, which is most of a figure, is set aside. So it stays pure, and takes no time."""
    pixels = rgba.view(np.uint32)[..., 0]
    inked = pixels != 0xFFFFFFFF
    ink = Image.frombytes("RGBA", (int(inked.sum()), 1), pixels[inked].tobytes())
    ink = ink.convert("RGB").quantize(255, method=Image.Quantize.FASTOCTREE)
    codes = np.zeros(pixels.shape, np.uint8)
    codes[inked] = np.frombuffer(ink.tobytes(), np.uint8) + 1
    image = Image.fromarray(codes)
    image.putpalette([255, 255, 255, *(ink.getpalette() or [])[: 3 * 255]])
    return image


def _entries(axes: list[Axes]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for ax in axes:
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    return entries


def _share_of_width(ax: Axes) -> float:
    spec = ax.get_subplotspec()
    return 1.0 if spec is None else len(spec.colspan) / spec.get_gridspec().ncols


def _columns(labels: list[str], inches: float) -> int:
    """The number of legend columns that fills the fewest rows within a width."""
    widths = [0.48 + 0.072 * len(label) for label in labels]
    for rows in range(1, len(labels)):
        columns = ceil(len(labels) / rows)
        if sum(part.max() for part in np.array_split(widths, columns)) <= inches:
            return columns
    return 1
