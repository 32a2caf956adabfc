"""Runs a bundled notebook in this process: the report's results, without the cost of a build.

No kernel starts and no figure is rasterised. Figures are still made, and any warning is an error.
"""

import json
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pandas as pd
from bs4 import BeautifulSoup

from menhaden.inputs.loading import load_report
from menhaden.report.markup import markdown
from support import ROOT


@dataclass(frozen=True)
class Run:
    """What a notebook left behind. ``run["name"]`` is one of its variables.

    The readers are those of ``building.Build``, so one helper can serve both. Their ``page`` may
    be left out: ``run.table("status")`` is ``run.table("gulf", "status")``.
    """

    page: str
    folder: Path
    variables: dict
    shown: list

    def __getitem__(self, name):
        return self.variables[name]

    def html(self, page=None):
        """The first screen, then the prose and outputs in order, without the page's frame."""
        self._require(page)
        return "\n".join(self.shown)

    def text(self, page=None):
        """The words that a reader sees, with each figure's alt text, on one line."""
        soup = BeautifulSoup(self.html(page), "html.parser")
        for image in soup.select("img"):
            image.replace_with(f" {image['alt']} ")
        for block in soup.select("p, li, td, th, dt, dd, div, caption, h1, h2, h3, h4, br"):
            block.append(" ")
        return " ".join(soup.get_text().split())

    def record(self, page=None):
        self._require(page)
        return json.loads((self.folder / f"{self.page}.json").read_text(encoding="utf-8"))

    def table(self, page, name=None, **read_csv):
        page, name = (None, page) if name is None else (page, name)
        self._require(page)
        return pd.read_csv(self.folder / "tables" / self.page / f"{name}.csv", **read_csv)

    def tables(self, page=None):
        """The bytes of each of the page's tables, by name."""
        self._require(page)
        return {p.stem: p.read_bytes() for p in (self.folder / "tables" / self.page).glob("*.csv")}

    @property
    def reproduction(self):
        """The comparison with the paper, by id."""
        return pd.DataFrame(self.record()["reproduction"]).set_index("id")

    def _require(self, page):
        assert page in (None, self.page), f"this is a run of {self.page}, not of {page}"


def run_notebook(
    page, year, tmp_path, *overrides, data=None, params=None, edit=None, root=ROOT, stock=None
):
    """Run ``notebooks/PAGE.ipynb`` for a year, writing into a new folder under ``tmp_path``.

    ``overrides`` are what ``--set`` takes, such as "bootstrap=20" or "gulf.seed=1". ``edit`` maps
    text that occurs once in the notebook's code to its replacement. Whatever the notebook raises
    is raised here, InputError and NothingToReportError included. ``root`` is the workspace.
    A notebook that runs for each stock needs ``stock``, whose name the page then has.
    """
    notebook = json.loads((root / "notebooks" / f"{page}.ipynb").read_text(encoding="utf-8"))
    cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
    _edit([cell for cell in cells if cell["cell_type"] == "code"], edit or {})
    Path(tmp_path).mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{page}-{year}-", dir=tmp_path))
    injected = {
        "year": year,
        "data_dir": str(data or root / "data"),
        "params_dir": str(params or root / "params"),
        "out_dir": str(folder),
        **({"stock": stock} if stock else {}),
    }

    def load(name, year, data, params, assumed, _):
        return load_report(name, year, data, params, [*overrides, *assumed], root / "notebooks")

    variables, screen = {"__name__": "__main__"}, _Screen()
    with (
        mock.patch("menhaden.report.exhibits.display", screen.display),
        mock.patch("menhaden.plots.theme.to_png", return_value=b""),
        mock.patch("menhaden.report.page.load_report", load),
        warnings.catch_warnings(action="error"),
    ):
        for number, cell in enumerate(cells, start=1):
            if cell["cell_type"] == "markdown":
                screen.pieces.append(markdown(cell["source"]))
            elif cell["cell_type"] == "code":
                exec(compile(cell["source"], f"<{page}, cell {number}>", "exec"), variables)
                if "parameters" in cell["metadata"].get("tags", ()):
                    variables.update(injected)
    return Run(stock or page, folder, variables, [screen.summary, *screen.pieces])


class _Screen:
    """Stands in for IPython's display."""

    def __init__(self):
        self.summary, self.pieces = "", []

    def display(self, data, metadata, **options):
        role = metadata["menhaden"]["role"]
        if role == "summary":
            self.summary = data["text/html"]
        elif role != "style":
            self.pieces.append(data["text/html"])
        return SimpleNamespace(display_id=role)


def _edit(cells, changes):
    for old, new in changes.items():
        count = sum(cell["source"].count(old) for cell in cells)
        assert count == 1, f"{old!r} occurs {count} times in the notebook's code, not once"
        for cell in cells:
            cell["source"] = cell["source"].replace(old, new)
