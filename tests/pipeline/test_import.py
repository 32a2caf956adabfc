"""``menhaden import`` and ``menhaden data``. Downloads come from a server on the loopback."""

import shutil
import threading
import zipfile
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import pytest
from hatchling.builders.wheel import WheelBuilder

from inputs.formats import made_up
from menhaden.hashing import sha256
from menhaden.inputs.formats.imported import Results
from menhaden.inputs.loading import load_report
from menhaden.pipeline import new_stock, public_data, stock_files
from menhaden.workspace import Workspace
from pipeline.tiny import add_report, menhaden, write
from support import ROOT, reference

RUN = made_up.r_text(made_up.beaufort_parts())


@pytest.fixture
def root(tmp_path):
    add_report(tmp_path / "work", "cod")
    made_up.write(tmp_path / "lowestoft", made_up.lowestoft_files())
    made_up.write(tmp_path, {"asap": made_up.asap(), "beaufort": RUN})
    return tmp_path / "work"


def everything(root):
    return {path: path.is_file() and path.read_bytes() for path in root.rglob("*")}


def loaded(root, name):
    return load_report(name, 2100, root / "data", root / "params")


@pytest.mark.parametrize(
    ("source", "fleets", "indices"), [("lowestoft", 1, 4), ("asap", 3, 2), ("beaufort", 3, 2)]
)
def test_each_format_is_known_by_its_content_and_becomes_a_stock(root, source, fleets, indices):
    done = menhaden(root, "import", f"../{source}", "--name", "ling")
    assert done.returncode == 0, done.stderr
    found = loaded(root, "ling")
    assert (len(found.data.stock().fleets), len(found.data.stock().indices)) == (fleets, indices)
    notes = found.params.notes
    assert all(x in done.stdout for x in notes.assumed + notes.from_results + notes.unused)
    assert (found.data.results is not None) == (source == "beaufort")


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        (RUN, "Cod", "taken by a report"),
        (RUN, "../ling", "only letters"),
        (RUN, "hake", "never overwritten"),
        (RUN[:5000], "ling", "ends in the middle"),
        (made_up.asap()[:3000], "ling", "cut short"),
        (made_up.asap().replace("0.4 0.3", "0 0.3"), "ling", "Nothing was imported"),
        (made_up.lowestoft_files()["survey.dat"], "ling", "Give the folder"),
        ("year,catch\n2001,5\n", "ling", "not a format that can be imported"),
    ],
    ids=range(8),
)
def test_a_refusal_leaves_nothing_behind(root, text, name, expected):
    write(root / "params/stocks/hake.yml", "title: Mine\n")
    write(root / "given", text)
    before = everything(root)
    done = menhaden(root, "import", "given", "--name", name)
    assert (done.returncode, everything(root)) == (2, before)
    assert expected in done.stderr


def test_outside_a_workspace_the_installed_package_is_not_written_to(root):
    assert "menhaden init" in menhaden(root.parent, "import", "asap", "--name", "ling").stderr


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_download_is_checked_cached_and_may_be_fetched_by_hand(root, mirror, monkeypatch):
    served, cached = root.parent / "beaufort", root / "downloads/beaufort"
    run = replace(public_data.RUNS[1], path="data/beaufort", sha256=sha256(served), settings={})
    monkeypatch.setattr(public_data, "RUNS", [run])
    write(served, RUN + "\n")
    assert "wrong SHA-256" in menhaden(root, "data", "--mirror", mirror).stderr
    served.unlink()
    done = menhaden(root, "data", "--mirror", mirror)
    assert f"/{run.commit}/data/beaufort by hand, save it as {cached}" in done.stderr
    assert (done.returncode, cached.exists(), (root / "data/stocks").exists()) == (2, False, False)
    write(cached, "<html>")
    assert "SHA-256 differs" in menhaden(root, "data", "--mirror", mirror).stderr
    write(cached, RUN)
    assert menhaden(root, "data", "--mirror", mirror).returncode == 0
    before = everything(root)
    assert "there already" in menhaden(root, "data", "--mirror", mirror).stdout
    assert everything(root) == before


def test_the_menhaden_runs_arrive_with_their_official_settings(root, mirror):
    folder = reference("assessments")
    for file in ("atlantic/rdat_AtlanticMenhaden.RData", "gulf/gm001.rdat"):
        shutil.copy(folder / file, root.parent)
    done = menhaden(root, "data", "--mirror", mirror)
    assert done.returncode == 0, done.stderr
    atlantic, official = (
        loaded(root, "atlantic_menhaden"),
        pd.read_csv(folder / "atlantic/answer.csv"),
    )
    columns = ["fecundity_billion_eggs", "f_geomean_2_4", "recruits_age0_billion"]
    np.testing.assert_allclose(atlantic.data.results, official[columns], rtol=1e-5)
    [(_, revised)] = atlantic.data.sensitivities.values()
    np.testing.assert_allclose(revised.stock().m, 0.786 * atlantic.data.stock().m)
    assert atlantic.params.limits.years == (1960, 2012)
    assert loaded(root, "gulf_menhaden").params.limits.source is None


def test_downloaded_stocks_stay_out_of_the_wheel(tmp_path):
    for name in ("pyproject.toml", "hatch_build.py", ".gitignore", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    write(tmp_path / "lib/menhaden/__init__.py", "")
    for name in ("mine", *(run.stock for run in public_data.RUNS)):
        write(tmp_path / f"data/stocks/{name}/landings.csv", "")
        write(tmp_path / f"params/stocks/{name}.yml", "")
    [wheel] = WheelBuilder(str(tmp_path)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        stocks = [name.partition("/stocks/")[2] for name in archive.namelist() if "stocks" in name]
    assert sorted(stocks) == ["mine.yml", "mine/landings.csv"]


def test_a_stock_is_not_written_in_a_private_folder(root, monkeypatch):
    """On Windows it would stay private after it was moved out."""
    modes = set()

    def check(*paths):
        modes.update(path.parent.stat().st_mode for path in paths)

    monkeypatch.setattr(new_stock, "_check", check)
    new_stock.import_stock(root / "../asap", "ling", Workspace.at(root))
    assert modes == {(root / "data").stat().st_mode}


@pytest.mark.parametrize(("measure", "f"), [("max", 0.8), ("mean", 0.5), ("geometric_mean", 0.4)])
def test_a_year_that_lacks_an_age_has_no_imported_f(measure, f):
    at_age = pd.DataFrame([[0.2, 0.8], [0.2, np.nan]], [2000, 2001], [1, 2])
    ones = pd.Series(1.0, at_age.index)
    table = stock_files._results(Results("theirs", ones, at_age, ones), {"measure": measure})
    np.testing.assert_allclose(table["f"], [f, np.nan])
