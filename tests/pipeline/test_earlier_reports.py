"""The report that a stock's bridge starts from is one of its inputs."""

import json

import pandas as pd
import pytest

from pipeline.test_stocks import add_stock
from pipeline.tiny import menhaden, write, write_notebook

CELLS = [
    "import pandas as pd\nimport menhaden as mh\n"
    "report = mh.Report(stock, year, data_dir, params_dir, out_dir)\np = report.assume()",
    "seeds = [q.seed for q, _ in report.earlier().runs.values()]\n"
    "report.table('seen', pd.DataFrame({'seed': seeds or [0]}), 'Seen.')\n"
    "years = pd.Index([year], name='year')\n"
    "for name, column in (('history', 'ssb'), ('numbers', 1), ('f', 1)):\n"
    "    report.table(name, pd.DataFrame({column: 1.0}, years), name)\n"
    "report.method(stock=stock, method='None', year=year)\n"
    "report.summary('Fine')\nreport.finish()",
]


@pytest.mark.slow
def test_each_year_follows_the_one_before_it(tmp_path):
    write_notebook(tmp_path, "assessment", CELLS, each="stocks")
    add_stock(tmp_path, "cod", "Cod", "seed: 3\n")
    folder = tmp_path / "reports/2007"

    def seen():
        return pd.read_csv(folder / "tables/cod/seen.csv")["seed"].item()

    assert menhaden(tmp_path, "report", 2007, 2006, "--jobs", 2).returncode == 0 and seen() == 3
    listed = json.loads((folder / "manifest.json").read_text())["pages"]["cod"]
    assert "2006/tables/cod/numbers.csv" in listed["earlier"]
    assert "Nothing has changed for 2007" in menhaden(tmp_path, "report", 2007).stdout
    assert menhaden(tmp_path, "verify", folder).returncode == 0

    record = tmp_path / "reports/2006/cod.json"
    write(record, record.read_text().replace('"seed": 3', '"seed": 4'))
    verified = menhaden(tmp_path, "verify", folder)
    assert verified.returncode == 1 and "earlier report's 2006/cod.json" in verified.stdout
    assert menhaden(tmp_path, "report", 2007).returncode == 0 and seen() == 4

    # 2007 is up to date when this run starts, and no longer once 2006 has been built again.
    assert menhaden(tmp_path, "report", "2006-2007").returncode == 0 and seen() == 3
