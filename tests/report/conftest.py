"""A small report of a user's own, and ways to see what it shows."""

import json
from types import SimpleNamespace

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbclient import NotebookClient

from menhaden.report import exhibits
from menhaden.report.entry import Entry
from menhaden.report.index import write_index
from menhaden.report.page import Report
from menhaden.report.render import render

PARAMS = """\
seed: 1
bootstrap: 10
vpa: {m: 0.45, ages: [1, 2]}
commentary: |
  # A heading
  A **wet** year <script>alert(1)</script> ![chart](https://example.invalid/chart.png)
"""
PUBLISHED = """\
id,report,source,quantity,published,kind,tolerance,reason
demo.f,demo,Table 1,full F,1.1,reproduce,0.1,
demo.ssb,demo,Table 1,"SSB, kt",30,reproduce,1,The scan is unclear.
demo.half,demo,Section 2,half of SSB,15.0,arithmetic,0.1,
demo.msy,demo,Section 3,"MSY, kt",381,compare,,The weights were never printed.
"""
CELLS = [
    "# Demo <stock> assessment\n\nAn introduction.",
    """\
import sys, warnings
import numpy as np, pandas as pd
from IPython.display import HTML
from menhaden import Report
from menhaden.inputs.table import Column
from menhaden.models.result import Check
from menhaden.plots import theme
from menhaden.report.page import KeyNumber

report = Report("demo", 2007, f"{root}/data", f"{root}/params", f"{root}/out")
report.folder.table("index", [Column("year", "integer"), Column("value")])
odd = '<img src=x onerror="alert(1)"> **bold** & $x$'""",
    "## Methods\n\n### Catch\n\nWith $Z = F + M$:\n\n"
    r"$$C = N \frac{F}{Z}\left(1 - e^{-Z}\right) \qquad N_{y+1,a+1} = N_{y,a}\, e^{-Z_{y,a}}$$"
    "\n\n"
    r"$$\begin{aligned} a &= \sum_{i=1}^n b_i \\ \ln c &= \sqrt{d} < \hat\beta \end{aligned}$$"
    "\n\n| Term | Meaning |\n|---|---|\n| $F$ | Fishing |\n\n## Results",
    """\
years = pd.Index(range(1955, 2001), name="year")
series = pd.DataFrame(np.random.default_rng(1).lognormal(5, 1, (46, 14)), years)
fig, axes = theme.panels(1, 2)
for ax in axes:
    ax.plot(series[[0, 1]], label=["Reduction only", "With bait"])
    theme.legend(ax)
    theme.year_axis(ax)
    ax.set_title("Landings")
report.text("### Survey {name}", name=odd)
report.figure("trend", fig, series, caption=odd, alt=odd)
report.table("wide", series.rename_axis(columns="age"), caption="Wide and long.")
report.table("names", pd.DataFrame({odd: [odd]}, pd.Index([odd], name=odd)), caption=odd)
report.note("Take care with {name}.", tone="caution", name=odd)
report.absent("effort.csv", "The effort regression")
for name, overfishing in (("VPA", True), (odd, False)):
    report.method(stock=odd, method=name, year=2000, f_ratio=1.2, basis=odd,
                  overfishing=overfishing, simulated=False)
numbers = [KeyNumber(odd, 1234.5, odd, odd), KeyNumber("F", None, "per year")]
report.summary("Overfishing is occurring", "bad", odd, numbers, figure="trend")
report.check(Check("The fit converged", False, odd, "Run it for longer."), "Late fit")""",
    """\
warnings.warn("a noisy warning")
print("grumbling", file=sys.stderr)
print("read", f"{root}/data/demo/index.csv")
display(HTML('<p onclick="x()">own output</p><script>fetch("x")</script><img src="x.png">'))
display(series.iloc[:2, :2])
axes[0]""",
    "## Published against recomputed",
    """\
report.compare({"f": 1.15, "ssb": 35, "msy": 550}, arithmetic={"half": 15})
report.finish()""",
]


def make_workspace(root):
    files = {
        "params/demo.yml": PARAMS,
        "params/published/demo.csv": PUBLISHED,
        "params/published/demo.yml": "citation: Author (2001)\nsettings: {vpa.m: 0.45}\n",
        "data/demo/catch.csv": "year,value\n2000,1\n",
        "data/demo/index.csv": "year,value\n2000,2\n",
        "data/demo/sources.yml": "index.csv: {citation: Invented, kind: simulated}\n",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")


@pytest.fixture
def demo(tmp_path, monkeypatch):
    """Makes Reports in this process, and keeps what they display."""
    make_workspace(tmp_path)
    shown = []
    monkeypatch.setattr(exhibits, "display", lambda data, **_: shown.append(data["text/html"]))
    out = tmp_path / "out"
    return SimpleNamespace(
        root=tmp_path,
        out=out,
        report=lambda out=out: Report("demo", 2007, tmp_path / "data", tmp_path / "params", out),
        last=lambda: BeautifulSoup(shown[-1], "html.parser"),
        text=lambda: " ".join(BeautifulSoup("".join(shown[1:]), "html.parser").text.split()),
        record=lambda: json.loads((out / "demo.json").read_text(encoding="utf-8")),
    )


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The folder of a notebook run in a real kernel, with its page and an index."""
    root = tmp_path_factory.mktemp("page")
    make_workspace(root)
    v4 = nbformat.v4
    injected = v4.new_code_cell(f"root = {str(root)!r}", metadata={"tags": ["injected-parameters"]})
    cells = [(v4.new_markdown_cell if s[0] == "#" else v4.new_code_cell)(s) for s in CELLS]
    notebook = v4.new_notebook(cells=[injected, *cells])
    NotebookClient(notebook, timeout=300).execute()
    out = root / "out"
    record = json.loads((out / "demo.json").read_text(encoding="utf-8"))
    nbformat.write(notebook, out / "demo.ipynb")
    (out / "demo.html").write_text(render(notebook, record), encoding="utf-8")
    entries = [
        Entry("demo", "Demo <stock>", "built", record=record),
        Entry("gulf", "Gulf", "failed", f"Cell 3: no file {root / 'data' / 'catch.csv'}", record),
        Entry("bay", "The Bay", "skipped", "The data start in 2008."),
    ]
    write_index(out, 2007, entries)
    return out
