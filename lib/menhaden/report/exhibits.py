"""Numbered figures and tables, each with its CSV file."""

import re
import sys
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import IPython.display
import pandas as pd
from matplotlib.figure import Figure

from menhaden.errors import MenhadenError
from menhaden.plots import theme
from menhaden.plots.names import undrawn
from menhaden.report.caption import Caption, Kind
from menhaden.report.record import Record
from menhaden.report.saved_copy import saved_copy
from menhaden.report.tables import Grid, as_frame, frame_csv
from menhaden.report.templating import part
from menhaden.words import listing

_FOLD_ABOVE = 16  # rows


def show(
    html: str, text: str, role: str = "content", caption: Caption | None = None, **options: Any
) -> Any:
    """Display one of the page's own pieces. ``role`` tells the renderer what it is."""
    data = {"text/html": f'<div class="mh mathjax_ignore">{html}</div>', "text/plain": text}
    about = {"role": role, "caption": caption and asdict(caption)}
    return display(data, raw=True, metadata={"menhaden": about}, **options)


def display(data: dict[str, str], **options: Any) -> Any:
    """IPython's ``display``. A plain script gets a piece's text, and nothing for the styles."""
    if IPython.get_ipython():
        return IPython.display.display(data, **options)
    if options["metadata"]["menhaden"]["role"] != "style" and not options.get("update"):
        print(data["text/plain"])
    return None


def slug(name: str) -> str:
    """A name that is safe as a file name and in a link."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name).strip("._") or "_"


def with_contents(
    name: str, drawn: Any, frame: pd.DataFrame | pd.Series | None, caption: str, alt: str | None
) -> tuple[Figure, pd.DataFrame, str]:
    """The figure that holds some axes or a grid, with its data and alt text."""
    figure = getattr(drawn, "figure", None)
    if not isinstance(figure, Figure):
        raise MenhadenError(f"Figure {name} needs a figure or axes, not {type(drawn).__name__}.")
    frame = getattr(figure, "data", None) if frame is None else frame
    if frame is None:
        raise MenhadenError(f"Figure {name} needs its data: report.figure(name, figure, frame).")
    if alt is None:
        labels = [(ax.get_ylabel(), ax.get_xlabel()) for ax in figure.axes]
        axes = next((f"{y} against {x}. " for y, x in labels if x and y), "")
        alt = getattr(figure, "alt", "") or axes + caption
    if not alt.strip():
        raise MenhadenError(f"Figure {name} needs alt text that says what it shows.")
    return figure, as_frame(frame), alt


class Exhibits:
    """Numbers a page's figures and tables, shows them and writes their data."""

    def __init__(self, record: Record, out_dir: Path | None) -> None:
        self._record = record
        self._out_dir = out_dir
        self._numbers: dict[str, dict[str, int]] = {"figure": {}, "table": {}}
        self._written: dict[str, tuple[str, str]] = {}
        self.any_simulated = False

    def has_figure(self, name: str) -> bool:
        """Whether a figure of this name has been shown."""
        return slug(name) in self._numbers["figure"]

    def figure(
        self, name: str, fig: Figure, frame: pd.DataFrame, text: str, alt: str, simulated: bool
    ) -> None:
        """Show a figure and close it."""
        if boxes := undrawn(fig):
            text += f" The figure's font lacks letters of {listing(boxes)}, and shows boxes."
        caption = self._caption("figure", name, frame, text, simulated)
        titles = (x for ax in fig.axes for x in (ax.get_title("left"), ax.get_ylabel()) if x)
        saved = saved_copy(self._record, caption, frame, {}, "; ".join(dict.fromkeys(titles)))
        png = b64encode(theme.to_png(fig)).decode("ascii")
        width, height = fig.canvas.get_width_height(physical=True)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(fig)
        size = {"width": width, "height": height}
        html = part("figure", caption=caption, saved=saved, png=png, alt=alt, **size)
        show(html, f"{caption.label}. {text}", caption=caption)

    def table(
        self,
        name: str,
        grid: Grid,
        frame: pd.DataFrame,
        text: str,
        simulated: bool = False,
        fold: bool | None = None,
        role: str | None = None,
        labels: Mapping[Any, str] | None = None,
    ) -> None:
        """Show a table; ``frame`` goes to its CSV. One that is folded goes to the appendix."""
        caption = self._caption("table", name, frame, text, simulated)
        fold = grid.total > _FOLD_ABOVE if fold is None else fold
        saved = saved_copy(self._record, caption, as_frame(frame), labels or {}, "")
        html = part("table", caption=caption, saved=saved, grid=grid, fold=fold)
        role = role or ("long-table" if fold else "content")
        show(html, f"{caption.label}. {text}", role, caption)

    def _caption(
        self, kind: Kind, name: str, frame: pd.DataFrame, text: str, simulated: bool
    ) -> Caption:
        name, numbers = slug(name), self._numbers[kind]
        link = self._write(name, as_frame(frame), repeated=name in numbers)
        # In Jupyter, a cell that is run again keeps its number.
        number = numbers.setdefault(name, len(numbers) + 1)
        self.any_simulated |= simulated
        return Caption(kind, name, str(number), text, link, simulated)

    def _write(self, name: str, frame: pd.DataFrame, repeated: bool) -> str | None:
        if self._out_dir is None:
            return None
        content = frame_csv(frame)
        # A figure and a table may share one file. Names that differ in case collide on Windows.
        if repeated or self._written.setdefault(name.lower(), (name, content)) != (name, content):
            raise MenhadenError(
                f"Two figures or tables are named {name}, and would share {name}.csv. Rename one."
            )
        link = f"tables/{self._record.page}/{name}.csv"
        path = self._out_dir / link
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode("utf-8"))
        return link
