import json

import nbformat
import pytest
from bs4 import BeautifulSoup

from menhaden.report.render import render

ODD = '<img src=x onerror="alert(1)"> **bold** & $x$'


@pytest.fixture(scope="module")
def page(built):
    return BeautifulSoup((built / "demo.html").read_text(encoding="utf-8"), "html.parser")


def test_the_first_screen_holds_what_came_later_in_the_notebook(page):
    first = page.main.section
    for words in ("Simulated data.", "Overfishing is occurring", "1,230", "Late fit", "A wet year"):
        assert words in first.text
    assert first.img["src"] == page.select_one("#figure-trend img")["src"]
    assert len(page.select(".mh-verdict")) == 1


def test_title_and_contents(page):
    assert [h.text for h in page.select("h1")] == ["Demo <stock> assessment"]
    assert page.title.text == "Demo <stock> assessment, 2007 (simulated data)"
    assert [a.text for a in page.select("nav a")] == [
        "1 Methods",
        "1.1 Catch",
        "2 Results",
        f"2.1 Survey {ODD}",
        "3 Published against recomputed",
        "A1 Long tables",
        "A2 Not shown, for want of data",
        "A3 Checks",
        "A4 Data sources",
        "A5 Parameters",
        "A6 Software",
    ]


def test_ids_are_unique_and_every_link_leads_somewhere(page, built):
    ids = [tag["id"] for tag in page.select("[id]")]
    assert len(ids) == len(set(ids))
    for link in (a["href"] for a in page.select("a:not([href^=https], [download])")):
        assert link[1:] in ids if link.startswith("#") else (built / link).is_file()
    assert all(figure.select("a[href$='.csv']") for figure in page.select("figure"))


def test_text_from_data_stays_text(page):
    assert not page.select("script, [onerror], [onclick], img:not([src^='data:'])")
    assert page.select_one("#figure-trend img")["alt"] == f"Simulated data. {ODD}"
    assert [cell.text for cell in page.select("#table-names :is(th, td)")] == [ODD] * 4


def test_tex_becomes_mathml(page):
    assert page.select("math[display=block] mfrac")
    assert len(page.select("mtable mtr")) == 2
    assert "&" not in page.mtable.text


def test_warnings_paths_and_object_names_are_left_out(page, built):
    assert built.parent.name not in str(page)
    shown = "".join(tag.text for tag in page.select(".body > :not(.code)"))
    assert "read index.csv" in shown
    assert "own output" in shown
    for words in ("noisy", "grumbling", "fetch", "<Axes"):
        assert words not in shown


def test_the_notebook_holds_only_what_it_shows_and_is_left_as_it_was(built):
    notebook = nbformat.read(built / "demo.ipynb", 4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    ours = [output for output in outputs if "menhaden" in output.get("metadata", {})]
    assert {key for output in ours for key in output.data} == {"text/html", "text/plain"}
    assert {key for output in ours for key in output.metadata.menhaden} == {"role", "caption"}
    (summary,) = (output for output in ours if output.metadata.menhaden.role == "summary")
    assert "Late fit" in summary.data["text/html"]
    html = render(notebook, json.loads((built / "demo.json").read_text(encoding="utf-8")))
    assert html == (built / "demo.html").read_text(encoding="utf-8")
    assert notebook == nbformat.read(built / "demo.ipynb", 4)
