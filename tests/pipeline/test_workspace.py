"""Finding a workspace, and the pages that its notebooks declare."""

import json
import subprocess
import sys

import pytest

from menhaden.errors import InputError
from menhaden.pipeline.catalog import PageSpec, notes_on_copies, pages
from menhaden.workspace import Workspace
from pipeline.tiny import write_notebook


def make(root, **notebooks):
    for folder in ("notebooks", "params", "data"):
        (root / folder).mkdir(parents=True)
    for name, declared in notebooks.items():
        notebook = {"cells": [], "metadata": {} if declared is None else {"menhaden": declared}}
        (root / "notebooks" / f"{name}.ipynb").write_text(json.dumps(notebook), encoding="utf-8")
    return Workspace.at(root)


def test_the_nearest_workspace_is_found_past_unrelated_projects(tmp_path):
    make(tmp_path, hake={})
    inner = make(tmp_path / "Bahía {1}", cod={})
    unrelated = make(inner.data / "other", scratch=None)
    assert Workspace.find(unrelated.notebooks) == inner


def test_elsewhere_the_bundled_workspace_is_used(tmp_path):
    assert Workspace.find(tmp_path) == Workspace.bundled()
    assert (Workspace.bundled().data / "atlantic").is_dir()


def test_data_and_params_replace_their_folders(tmp_path, monkeypatch):
    own, other = make(tmp_path, cod={}), make(tmp_path / "other")
    monkeypatch.chdir(tmp_path)
    found = Workspace.find(".", data="other/data", params=other.params)
    assert found == Workspace(own.notebooks, other.params, other.data)
    with pytest.raises(InputError, match=r"data folder nowhere does not exist"):
        Workspace.find(".", data="nowhere")


def test_published_values_fall_back_to_the_bundled_ones(tmp_path):
    workspace = make(tmp_path)
    assert workspace.published == Workspace.bundled().params / "published"
    (workspace.params / "published").mkdir()
    assert workspace.published == workspace.params / "published"


def test_pages_come_in_their_declared_order(tmp_path):
    models = {"report": "cod", "title": "Models", "order": 20, "uses": ["hake"]}
    workspace = make(tmp_path, a={}, cod_models=models, hake={"order": 3}, scratch=None)
    (workspace.notebooks / "Untitled.ipynb").touch()
    found = pages(workspace)
    assert [(page.name, page.report) for page in found] == [
        ("hake", "hake"),
        ("cod_models", "cod"),
        ("a", "a"),
    ]
    notebook = workspace.notebooks / "cod_models.ipynb"
    assert found[1] == PageSpec("cod_models", "cod", notebook, ("hake",), "Models")


def test_a_duplicate_is_no_page_until_it_is_made_one(tmp_path):
    copies = ["cod-Copy1", "cod - Copy (2)", "cod copy"]
    workspace = make(tmp_path, cod={}, **{name: {"report": "cod"} for name in copies})
    write_notebook(tmp_path, "cod-Copy2", ['Report("cod", year, page="cod-Copy2")'], report="cod")
    assert [page.name for page in pages(workspace)] == ["cod-Copy2", "cod"]
    assert len(notes_on_copies(workspace)) == len(copies)


def test_bad_declarations_are_all_reported(tmp_path):
    workspace = make(tmp_path, a={"titel": "x"}, b={"uses": "cod"}, c={"report": "../x"}, index={})
    (workspace.notebooks / "d.ipynb").write_text('{"metadata": {"menhaden": {', encoding="utf-8")
    with pytest.raises(InputError) as caught:
        pages(workspace)
    expected = [
        "mean 'title'?",
        "list of report names",
        "a name of",
        "not a readable",
        "front page",
    ]
    for problem, words in zip(caught.value.problems, expected, strict=True):
        assert words in problem


def test_listing_pages_loads_no_heavy_library():
    code = (
        "import sys, menhaden.pipeline.catalog; "
        "print({'numpy', 'pydantic', 'yaml'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
