import json

import pandas as pd
from bs4 import BeautifulSoup

from menhaden.report.entry import Entry
from menhaden.report.index import write_index
from menhaden.report.methods import by_stock
from menhaden.report.stale import mark_stale


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def method(name, overfishing, **changes):
    row = {"stock": "Gulf", "method": name, "year": 2000, "overfishing": overfishing}
    return row | {"depleted": None, "failed": False, "simulated": False} | changes


def test_each_report_shows_its_status_or_why_it_has_none(built):
    demo, failed, skipped = read(built / "index.html").select("article")
    for words in ("Demo <stock>", "Overfishing is occurring", "Simulated data", "1 of 1 failed"):
        assert words in demo.text
    assert "Cell 3: no file catch.csv" in failed.text
    assert "Overfishing" not in failed.text
    assert not failed.a
    assert "The data start in 2008." in skipped.text


def test_the_score_counts_only_pages_that_stand(built):
    assert "1 of 2 within tolerance" in read(built / "index.html").text
    table = pd.read_csv(built / "reproduction.csv", index_col="id")
    assert len(table) == 4
    assert table.loc["demo.ssb"].to_dict() == {
        "kind": "reproduce",
        "published": 30,
        "recomputed": 35,
        "verdict": "miss",
    }


def test_a_kept_page_says_so(built, tmp_path):
    record = json.loads((built / "demo.json").read_text(encoding="utf-8"))
    write_index(tmp_path, 2007, [Entry("a", "A", "kept", record=record), Entry("b", "B", "kept")])
    cards = read(tmp_path / "index.html").select("article")
    assert ["From an earlier run" in card.text for card in cards] == [True, True]


def test_disagreement_is_put_plainly():
    (stock,) = by_stock([method("VPA", True), method("ASPIC", False, year=1999)])
    assert stock.disagree
    assert stock.findings == [
        "The methods disagree on overfishing: overfishing according to VPA; "
        "no overfishing according to ASPIC.",
        "They do not all describe the same year.",
    ]


def test_failed_and_simulated_fits_have_no_vote():
    rows = [method("A", False), method("B", False), method("C", None)]
    (stock,) = by_stock([*rows, method("D", True, failed=True), method("E", True, simulated=True)])
    assert not stock.disagree
    assert stock.findings == [
        "The methods agree: no overfishing.",
        "Not counted, as failed or simulated: D and E.",
    ]


def test_a_stale_page_has_one_banner_at_the_top(built, tmp_path):
    path = tmp_path / "demo.html"
    path.write_bytes((built / "demo.html").read_bytes())
    mark_stale(path, "First reason")
    mark_stale(path, "Cell <3> failed")
    once = path.read_bytes()
    mark_stale(path, "Cell <3> failed")
    assert path.read_bytes() == once
    page = read(path)
    assert page.select(".mh-stale") == [page.body.find()]
    assert page.body.find().text.endswith("Cell <3> failed")
    assert page.main == read(built / "demo.html").main
