"""Each release's workspace still runs, and can be upgraded. ``.ci/wheel`` builds them in full."""

import sys

import pytest

from in_process import run_notebook
from menhaden.pipeline import manifest, original_hashes
from menhaden.report.scores import MISS
from pipeline.tiny import menhaden, snapshot, write
from released import RELEASES, released_files
from support import ROOT

pytestmark = pytest.mark.slow

PAGES = ["atlantic", "atlantic_models", "catchability", "gulf", "narragansett", "surveys"]
# By release, a line of the Gulf notebook, and the same with another natural mortality.
EDITS = {
    "1.0": ("natural_mortality = p.natural_mortality", "natural_mortality = 0.8"),
    "1.1": ("report.assume()", "report.assume(natural_mortality=0.8)"),
}


def workspace(release, tmp_path):
    """As the release's ``init`` made it."""
    root = released_files(release, tmp_path / "released")
    if release != "1.0":
        manifest.write_json(root / original_hashes.RECORD, original_hashes.offered(root))
    return root


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a workspace's notebook with that workspace's sections, and not the checkout's."""

    def imported():
        return [name for name in sys.modules if name.partition(".")[0] == "sections"]

    def run(root, page, **options):
        monkeypatch.syspath_prepend(root / "notebooks")
        monkeypatch.chdir(root / "notebooks")
        return run_notebook(page, 2007, tmp_path, "bootstrap=10", root=root, **options)

    ours = {name: sys.modules.pop(name) for name in imported()}
    yield run
    for name in imported():
        del sys.modules[name]
    sys.modules.update(ours)


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_notebook_still_reproduces_its_paper(release, page, run, tmp_path):
    record = run(workspace(release, tmp_path), page).record()
    assert record["summary"]["status"]
    assert (record["assumed"], record["edited"]) == ([], None)
    assert not [row["id"] for row in record["reproduction"] if row["verdict"] == MISS]


def test_the_released_notebook_for_stocks_still_gives_a_status(run, tmp_path):
    record = run(workspace("1.1", tmp_path), "assessment", stock="example").record()
    assert record["methods"][0]["f_ratio"] > 0


def test_the_shipped_hashes_are_the_first_releases(tmp_path):
    assert original_hashes.first_release() == original_hashes.offered(workspace("1.0", tmp_path))


@pytest.mark.parametrize("release", RELEASES)
def test_an_untouched_workspace_upgrades_to_todays_notebooks(release, run, tmp_path):
    root = workspace(release, tmp_path)
    before = snapshot(root)
    assert menhaden(root, "upgrade").returncode == 0
    after = snapshot(root)
    assert all(after[n] == before[n] for n in before if n.startswith(("data", "params")))
    assert code_of(root) == code_of(ROOT)
    assert "No problems" in menhaden(root, "check").stdout
    record = run(root, "gulf").record()  # On the release's parameters and published values.
    assert record["reproduction"]
    assert not [row["id"] for row in record["reproduction"] if row["verdict"] == MISS]


@pytest.mark.parametrize("release", RELEASES)
def test_an_edited_notebook_outlives_an_upgrade(release, run, tmp_path):
    root = workspace(release, tmp_path)
    gulf = root / "notebooks/gulf.ipynb"
    write(gulf, gulf.read_text(encoding="utf-8").replace(*EDITS[release]))
    edited = gulf.read_bytes()
    assert "Kept notebooks/gulf.ipynb" in menhaden(root, "upgrade").stdout
    assert gulf.read_bytes() == edited
    if release == "1.0":  # Its notebooks have no sections to hold back.
        behind = [name for name, _ in code_of(ROOT).items() - code_of(root).items()]
        assert behind == ["notebooks/gulf.ipynb"]
    kept = run(root, "gulf")
    assert set(kept["m"]) == {0.8}
    assert "Changed in the notebook" in kept.shown[0]
    assert run(root, "atlantic").record()["summary"]["status"]  # It shares sections with gulf.


def code_of(root):
    offered = original_hashes.offered(root)
    return {name: digest for name, digest in offered.items() if not name.startswith("params")}
