"""Runs ``menhaden report`` as a user would, and reads what it wrote."""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from bs4 import BeautifulSoup

from support import ROOT

COMMAND = [sys.executable, "-P", "-m", "menhaden"]


@dataclass(frozen=True)
class Build:
    returncode: int
    stdout: str
    stderr: str
    folder: Path

    def html(self, page="index"):
        return (self.folder / f"{page}.html").read_text(encoding="utf-8")

    def text(self, page="index"):
        """The words that a reader sees, on one line, without the folded code."""
        soup = BeautifulSoup(self.html(page), "html.parser")
        for hidden in soup.select("head, script, style, pre"):
            hidden.extract()
        for block in soup.select("p, li, td, th, dt, dd, div, caption, h1, h2, h3, h4, br"):
            block.append(" ")
        return " ".join(soup.get_text().split())

    def record(self, page):
        return json.loads((self.folder / f"{page}.json").read_text(encoding="utf-8"))

    def table(self, page, name, **read_csv):
        path = self.folder / "tables" / page / f"{name}.csv"
        return pd.read_csv(path, **read_csv)

    def tables(self, page):
        """The bytes of each of a page's tables, by name."""
        return {p.stem: p.read_bytes() for p in (self.folder / "tables" / page).glob("*.csv")}

    @property
    def manifest(self):
        return self.record("manifest")

    @property
    def reproduction(self):
        return pd.read_csv(self.folder / "reproduction.csv", index_col="id")


def build(tmp_path, year, *args, cwd=ROOT, env=None):
    """Build into ``tmp_path/reports/YEAR`` from the workspace at ``cwd``."""
    out = Path(tmp_path) / "reports"
    done = subprocess.run(
        [*COMMAND, "report", str(year), "--out", str(out), *map(str, args)],
        cwd=cwd,
        env=env,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=600,
    )
    return Build(done.returncode, done.stdout, done.stderr, out / str(year))
