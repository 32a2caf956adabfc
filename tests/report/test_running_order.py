"""The order of a page, its colour, and what it keeps for the analyst."""

from dataclasses import asdict

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import menhaden as mh
from menhaden.report import exhibits
from menhaden.report.badge import badge
from menhaden.report.caption import Caption
from menhaden.report.record import Record
from menhaden.report.render import render

CLEAR = mh.Verdict(overfishing=False, depleted=False)


def prose(text, *tags):
    return nbformat.v4.new_markdown_cell(text, metadata={"tags": list(tags)})


def shown(html, role="content"):
    data, metadata = {"text/html": f'<div class="mh">{html}</div>'}, {"menhaden": {"role": role}}
    output = nbformat.v4.new_output("display_data", data, metadata=metadata)
    return nbformat.v4.new_code_cell("pass", outputs=[output])


def test_tags_move_sections_whole_and_the_appendix_holds_all_of_its_own():
    cells = [
        prose("# Title\n\nOpening."),
        prose("## Methods\n\nHow."),
        prose("### Residuals", "appendix"),
        shown("<p>Small.</p>"),
        prose("## Rivers"),
        shown("<p>Add rivers.csv.</p>", "absent"),
        prose("## Status\n\nFine.", "status"),
        prose("## Options", "decision"),
        shown("<p>Catch less.</p>"),
        prose("## Years\n\nMany.", "appendix"),
        shown("<h2>Checks</h2>", "closing"),
        shown("<p>All passed.</p>", "closing"),
    ]
    html = render(nbformat.v4.new_notebook(cells=cells), asdict(Record("a", "a", 2007)))
    body = BeautifulSoup(html, "html.parser").select_one(".body")
    for extra in body.select(".code, .appendix-head"):
        extra.extract()
    appendix = body.select_one(".appendix").extract()
    assert " ".join(body.text.split()) == (
        "Opening. 1 Options Catch less. 2 Status Fine. 3 Methods How."
    )
    assert " ".join(appendix.text.split()) == (
        "A1 Residuals Small. A2 Years Many. A3 Not shown, for want of data Add rivers.csv. "
        "A4 Checks All passed."
    )


def test_tables_are_numbered_in_the_pages_order_however_a_label_is_worded(demo, monkeypatch):
    cells, report = [prose("## Methods")], demo.report()

    def display(data, metadata, **_):
        output = nbformat.v4.new_output("display_data", data, metadata=metadata)
        cells.append(nbformat.v4.new_code_cell("pass", outputs=[output]))

    monkeypatch.setattr(exhibits, "display", display)
    monkeypatch.setattr(Caption, "label", property(lambda caption: f"Tabla {caption.number}"))
    frame = pd.DataFrame({"x": [1]})
    report.table("late", frame, "As Tabla 1 of the paper.")
    report.table("long", frame, "Long.", fold=True)
    cells.append(prose("## Options", "decision"))
    report.table("early", frame, "First.")
    html = render(nbformat.v4.new_notebook(cells=cells), asdict(Record("a", "a", 2007)))
    found = BeautifulSoup(html, "html.parser").select(
        "figcaption > span, .mh-pointer, .mh-table summary"
    )
    assert [" ".join(each.text.split()) for each in found] == [
        "Tabla 1. First.",
        "Tabla 2. As Tabla 1 of the paper.",
        "Tabla A1, in the appendix: Long.",
        "Tabla A1. Long.",
        "Show Tabla A1 (1 row)",
    ]


def test_in_jupyter_a_reworded_check_replaces_its_old_row(demo):
    report = demo.report(out=None)
    report.check(mh.Check("It fits", False, "It misses.", id="fit"), "Fit")
    report.check(mh.Check("The fit is good", True, "", id="fit"), "Fit")
    report.check(mh.Check("The fit is good", True, "", id="other"), "Fit")
    report.finish()
    assert "all 2 passed" in demo.text()


@pytest.mark.parametrize(
    ("verdict", "grounds", "tone", "reason"),
    [
        (CLEAR, {}, "good", "clear of both"),
        (CLEAR, {"adopted": False}, "caution", "no manager has adopted"),
        (CLEAR, {"checks": [{"passed": False}]}, "caution", "1 check failed"),
        (CLEAR, {"cautions": ["", "it is close"]}, "caution", "it is close"),
        (mh.Verdict(overfishing=False), {}, "caution", "the spawning stock has no threshold"),
        (mh.Verdict(overfishing=True, depleted=False), {}, "bad", "F is above its threshold"),
        (mh.Verdict(overfishing=False, failed=True), {}, "bad", "no status"),
        (None, {"tone": "good", "checks": [{"passed": False}]}, "caution", "1 check failed"),
    ],
)
def test_one_rule_gives_the_colour_and_its_reason(verdict, grounds, tone, reason):
    found, (given,) = badge(verdict, **{"adopted": True} | grounds)
    assert (found, given[: len(reason)]) == (tone, reason)


def test_a_failed_check_keeps_its_instruction_for_the_appendix(demo):
    report = demo.report()
    check = mh.Check("It fits", False, "It misses.", "The cap is rough.", action="Add a.csv.")
    report.check(check, "Fit")
    assert "It misses. The cap is rough." in demo.last().text
    assert "a.csv" not in demo.last().text
    report.finish(unused=["vpa"])
    assert "Add a.csv." in demo.text()
    assert "seed" in demo.text() and "vpa.m" not in demo.text()
