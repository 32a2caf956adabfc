"""A workspace of very small reports, for testing the pipeline rather than the science."""

from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from building import Build
from menhaden.cli import main

PARAMETERS = "year = 2007\ndata_dir = None\nparams_dir = None\nout_dir = None"


def report_cells(report, page=None, table="draws"):
    """A report whose table depends on its data, its parameters and its seed."""
    return [
        "import numpy as np\nimport pandas as pd\nfrom menhaden import Report\n"
        f"report = Report({report!r}, year, data_dir, params_dir, out_dir, page={page!r})",
        "catch = pd.read_csv(report.data.find('catch'))['catch'].sum() * report.params.scale\n"
        "draws = np.random.default_rng(report.params.seed).random(report.params.bootstrap)\n"
        f"report.table({table!r}, pd.DataFrame(dict(draw=draws, catch=catch)), caption='Draws.')",
        "report.summary(status='All is well', tone='good', text='Nothing to add.', numbers=[])\n"
        "report.finish()",
    ]


def write_notebook(root, name, cells, **metadata):
    head = [
        new_markdown_cell(f"# The {name} report"),
        new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
    ]
    notebook = new_notebook(cells=[*head, *map(new_code_cell, cells)])
    notebook.metadata["menhaden"] = {"report": name, **metadata}
    (root / "notebooks").mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, root / "notebooks" / f"{name}.ipynb")


def add_report(root, name, cells=None, data=True):
    write_notebook(root, name, cells or report_cells(name))
    write(root / "params" / f"{name}.yml", "seed: 1\nbootstrap: 5\nscale: 1\n")
    if data:
        write(root / "data" / name / "catch.csv", "year,catch\n2006,10\n2007,20\n")


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def menhaden(root, *arguments):
    """Run the command in this process, which saves importing the libraries again."""
    out, err = StringIO(), StringIO()
    with chdir(root), redirect_stdout(out), redirect_stderr(err):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
    return Build(status, out.getvalue(), err.getvalue(), root / "reports" / "2007")


def snapshot(folder):
    """The bytes of every published file."""
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if not name.endswith("/lock")}
