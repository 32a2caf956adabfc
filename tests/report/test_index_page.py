import json

import pandas as pd
from bs4 import BeautifulSoup

from menhaden.pipeline.manifest import write_manifest
from menhaden.pipeline.years_page import write_years_page
from menhaden.report.entry import Entry
from menhaden.report.index import write_index
from menhaden.report.methods import by_stock
from menhaden.report.scores import ratio
from menhaden.report.stale import mark_stale


def read(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def method(name, overfishing, **changes):
    row = {"stock": "Gulf", "method": name, "year": 2000, "overfishing": overfishing}
    row |= {"f_ratio": None, "biomass_ratio": None, "basis": ""}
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
    assert "in all: of 3, " in read(built / "index.html").text
    table = pd.read_csv(built / "reproduction.csv", index_col="id", keep_default_na=False)
    assert len(table) == 4
    assert table.loc["demo.ssb"].to_dict() == {
        "kind": "reproduce",
        "published": 30,
        "recomputed": 35,
        "verdict": "miss",
        "grade": "differs",
        "meaning": "",
    }


def test_a_record_of_the_first_release_is_graded_too(built, tmp_path):
    record = json.loads((built / "demo.json").read_text(encoding="utf-8"))
    grades = [row.pop("grade") for row in record["reproduction"]]
    write_index(tmp_path, 2007, [Entry("demo", "Demo", "kept", record=record)])
    assert pd.read_csv(tmp_path / "reproduction.csv")["grade"].tolist() == grades


def test_a_kept_page_says_so(built, tmp_path):
    record = json.loads((built / "demo.json").read_text(encoding="utf-8"))
    write_index(tmp_path, 2007, [Entry("a", "A", "kept", record=record), Entry("b", "B", "kept")])
    cards = read(tmp_path / "index.html").select("article")
    assert ["From an earlier run" in card.text for card in cards] == [True, True]


def test_disagreement_is_put_plainly():
    (stock,) = by_stock([method("VPA", True), method("ASPIC", False, year=1999)])
    assert stock.disagree
    assert stock.findings == [
        "The methods disagree on overfishing. Overfishing: VPA. No overfishing: ASPIC.",
        "They do not all describe the same year.",
        "No method gives a verdict on depletion.",
    ]


def test_failed_and_simulated_fits_have_no_vote():
    rows = [method("A", False), method("B", False), method("C", None)]
    (stock,) = by_stock([*rows, method("D", True, failed=True), method("E", True, simulated=True)])
    assert not stock.disagree
    assert stock.findings == [
        "The methods agree: no overfishing.",
        "No method gives a verdict on depletion.",
        "Not counted, having failed a check: D.",
        "Not counted, as simulated: E.",
    ]


def test_one_voice_is_not_agreement():
    (stock,) = by_stock([method("A", False, depleted=False), method("B", False, failed=True)])
    assert stock.findings[0] == "Only one method gives a verdict on overfishing and depletion."


def test_agreement_does_not_hide_estimates_that_are_far_apart():
    rows = [
        method("A", False, f_ratio=0.42, biomass_ratio=2.0),
        method("B", False, f_ratio=0.79, biomass_ratio=2.1),
    ]
    (stock,) = by_stock(rows)
    assert stock.findings[1] == "Their estimates differ: the F ratio runs from 0.42 to 0.79."


def test_a_ratio_shows_which_side_of_its_limit_it_is_on():
    values = [1.004, 0.9996, 1.0, 0.456, None]
    assert list(map(ratio, values)) == ["1.004", "0.9996", "1.00", "0.46", "–"]


def test_a_failed_method_shows_neither_verdict_nor_ratio(tmp_path):
    record = {"methods": [method("A", True, f_ratio=1.7, biomass_ratio=0.3, failed=True)]}
    write_index(tmp_path, 2007, [Entry("a", "A", "built", record=record)])
    cells = [cell.text.strip() for cell in read(tmp_path / "index.html").select("tbody td")]
    assert cells[:5] == ["–", "–", "–", "–", "2000"]


def test_advice_leads_and_is_not_judged_by_a_paper_of_another_year(tmp_path):
    def page(tuned_year):
        paper, tuned = ({"methods": [row]} for row in (method("A", True), method("B", False)))
        tuned["methods"][0]["year"] = tuned_year
        entries = [Entry("a", "A", "built", "", paper), Entry("b", "B", "built", "", tuned, True)]
        write_index(tmp_path, 2023, entries)
        return read(tmp_path / "index.html")

    assert [h.text.strip() for h in page(2023).select("article h3")] == ["B", "A"]
    assert "disagree" not in page(2023).text
    assert "The methods disagree" in page(2000).text


def test_the_index_opens_with_a_line_for_each_page(built, tmp_path):
    paper = json.loads((built / "demo.json").read_text(encoding="utf-8"))
    advice = {"catch": 1230.0, "unit": "kt", "years": [2008, 2010], "trial": True}
    stock = {"summary": {"status": "Fine", "tone": "caution"}, "advice": advice}
    entries = [
        Entry("paper", "Cod", "built", record=paper),
        Entry("cod_harvest_rules", "Cod: rules", "built", "", stock, True),
        Entry("cod", "Cod", "built", "", stock, True),
    ]
    write_index(tmp_path, 2007, entries)
    lines = read(tmp_path / "index.html").select("main > ul:first-child li")
    assert [line.a.text for line in lines] == ["Cod", "Cod: rules", "Cod (paper recreated)"]
    said = [" ".join(line.text.split()) for line in lines]
    assert "Fine Caution 1,230 kt a year in 2008–2010 A trial, not advice" in said[0]
    assert ["Not advice" in line for line in said] == [False, True, True]
    assert ["simulated data" in line.lower() for line in said] == [False, False, True]


def test_a_known_gap_within_its_tolerance_is_explained(built, tmp_path):
    record = json.loads((built / "demo.json").read_text(encoding="utf-8"))
    record["reproduction"][1]["verdict"] = "within tolerance"
    write_index(tmp_path, 2007, [Entry("demo", "Demo", "built", record=record)])
    table = pd.read_csv(tmp_path / "reproduction.csv", index_col="id")
    assert table["meaning"].dropna().index.tolist() == ["demo.ssb"]


def test_the_page_of_years_says_what_differs_between_years(tmp_path):
    summary = {"status": "Fine", "tone": "caution"}
    years = {
        1983: ("skipped", None),
        1984: ("built", method("Reduction only", False, f_ratio=0.5)),
        1985: ("built", method("With bait", False, f_ratio=0.7)),
        1986: ("failed", method("With bait", False, f_ratio=0.9)),
    }
    for year, (state, row) in years.items():
        folder = tmp_path / str(year)
        folder.mkdir()
        write_manifest(folder, year, {"a": {"report": "a", "title": "A", "state": state}}, None)
        (folder / "a.json").write_text(json.dumps({"summary": summary, "methods": [row]}))
    page = read(write_years_page(tmp_path))
    rows = [[" ".join(cell.text.split()) for cell in row("td")[:2]] for row in page.tbody("tr")]
    assert rows == [["Fine Caution", "0.50"], ["Fine Caution", "0.70"], ["The build failed", "–"]]
    assert [a["href"] for a in page.tbody("a")] == ["1984/a.html", "1985/a.html", "1986/index.html"]
    assert "1984: Reduction only. 1985: With bait." in page.text
    assert "Nothing to report for 1983." in page.text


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
