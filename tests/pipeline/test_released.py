"""The workspace of release 1.0 still runs, and can be upgraded. ``.ci/wheel`` builds it in full."""

import pytest

from in_process import run_notebook
from menhaden.pipeline import original_hashes
from menhaden.report.scores import MISS
from pipeline.tiny import menhaden, snapshot, write
from released import released_files
from support import ROOT


@pytest.fixture
def released(tmp_path):
    return released_files(tmp_path / "released")


@pytest.mark.parametrize(
    "page", ["atlantic", "atlantic_models", "catchability", "gulf", "narragansett", "surveys"]
)
def test_a_released_notebook_still_reproduces_its_paper(released, tmp_path, page):
    record = run_notebook(page, 2007, tmp_path, "bootstrap=10", root=released).record()
    assert record["summary"]["status"]
    assert (record["assumed"], record["edited"]) == ([], None)
    assert not [row["id"] for row in record["reproduction"] if row["verdict"] == MISS]


def test_a_value_typed_into_a_released_notebook_is_noticed_on_the_first_screen(released, tmp_path):
    edit = {"natural_mortality = p.natural_mortality": "natural_mortality = 0.8"}
    run = run_notebook("gulf", 2007, tmp_path, "bootstrap=10", root=released, edit=edit)
    assert set(run["m"]) == {0.8}
    assert "Changed in the notebook: An assumption was changed" in run.shown[0]


def test_the_shipped_hashes_are_the_releases(released):
    assert original_hashes.first_release() == original_hashes.offered(released)


def test_an_upgrade_replaces_all_but_the_edited_notebook(released):
    gulf = released / "notebooks/gulf.ipynb"
    write(gulf, gulf.read_text(encoding="utf-8").replace("= p.natural_mortality", "= 0.8"))
    before = snapshot(released)
    assert "Kept notebooks/gulf.ipynb" in menhaden(released, "upgrade").stdout
    after, now = snapshot(released), original_hashes.offered(released)
    assert all(
        after[name] == before[name] for name in before if name.startswith(("data", "params"))
    )
    behind = [name for name, digest in original_hashes.offered(ROOT).items() if now[name] != digest]
    assert [name for name in behind if not name.startswith("params")] == ["notebooks/gulf.ipynb"]
    assert after["notebooks/gulf.ipynb"] == before["notebooks/gulf.ipynb"]
