"""The Atlantic report's second page, from papermill to HTML."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

from building import build
from support import ROOT

PAGE = "atlantic_models"
QUICK = ("--set", "bootstrap=40", "--set", "atlantic.age_structured.jitters=2")


def built(folder, year, *args):
    done = build(folder, year, "--only", PAGE, *QUICK, *args)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "warnings" not in done.stdout + done.stderr
    assert not re.search(r"\b(nan|NaN|None|inf)\b", done.text(PAGE))
    return done


def methods(done):
    return {row["method"]: row for row in done.record(PAGE)["methods"]}


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return built(tmp_path_factory.mktemp("paper"), 2007)


@pytest.fixture(scope="module")
def drifting(tmp_path_factory):
    """1980, with made-up surveys that follow Table 2.5's year classes but drift steeply upward."""
    folder = tmp_path_factory.mktemp("drifting")
    data = shutil.copytree(ROOT / "data/atlantic", folder / "data/atlantic")
    recruits = pd.read_csv(data / "published_numbers_at_age.csv", index_col="year")["1"]
    by_class = recruits.shift(-1).dropna()
    drift = np.exp(0.15 * (by_class.index - 1955))
    surveys = [
        ("Seine", "Chesapeake Bay", by_class * drift),
        ("Trawl", "North Carolina", by_class * drift),
        ("Exact", "SEAMAP", by_class),
    ]
    rows = [(y, name, region, v) for name, region, series in surveys for y, v in series.items()]
    table = pd.DataFrame(rows, columns=["year", "survey", "region", "index"])
    table.to_csv(data / "juvenile_indices.csv", index=False)
    return built(folder, 1980, "--data", data.parent)


def test_the_age_structured_model_agrees_with_the_vpa_on_the_papers_data(paper):
    summary = paper.record(PAGE)["summary"]
    assert summary["status"].startswith("As of 2000, the age-structured model agrees with the VPA")
    assert "With no juvenile index" in " ".join(summary["text"])
    assert methods(paper)["Age-structured, with bait"]["overfishing"] is False
    # The VPA on this page is the main report's: Table 5.1 gives its F as 0.6 and 1.1.
    limits = paper.table(PAGE, "limits", index_col=0)["Full F"]
    assert limits.filter(like="VPA").tolist() == pytest.approx([0.6, 1.1], abs=0.05)


def test_each_retrospective_run_ends_in_its_own_year(paper):
    ends = paper.table(PAGE, "retrospective").groupby("last_year")["year"].max()
    assert ends.to_dict() == {year: year for year in range(1995, 2001)}


def test_a_failed_production_fit_is_compared_with_the_paper_but_gives_no_advice(paper):
    # From SciPy's least_squares, running the stock backward from its last biomass.
    msy = paper.reproduction.loc["atlantic.production_msy", "recomputed"]
    assert msy == pytest.approx(525.8, abs=0.5)
    assert paper.reproduction["recomputed"].count() == 3
    row = methods(paper)["Production model"]
    assert (row["failed"], row["f_ratio"], row["overfishing"]) == (True, None, None)
    assert "production model failed a check" in paper.record(PAGE)["summary"]["status"]


def test_indices_line_up_with_their_year_classes_and_stop_at_the_year(drifting):
    correlations = drifting.table(PAGE, "recruit_correlations", index_col=0)
    assert correlations.loc["Exact", "r"] > 0.95
    conditions = drifting.table(PAGE, "juvenile_conditions", index_col=0)
    assert conditions["Years"].eq(26).all()
    # The third region's weight is zero, so the coastwide index is the other two.
    assert conditions.loc["Coastwide"].tolist() == pytest.approx(conditions.loc["Seine"].tolist())


def test_a_fit_that_fails_a_check_gives_no_advice(drifting):
    summary, row = drifting.record(PAGE)["summary"], methods(drifting)
    assert "age-structured model failed a check and gives no advice" in summary["status"]
    assert "Index residuals show no long runs" in " ".join(summary["text"])
    assert summary["numbers"] == []
    assert row["Age-structured, reduction only"]["failed"]
    assert row["Age-structured, reduction only"]["overfishing"] is None
    assert not {"control_rule_reduction", "limits", "sensitivity"} & set(drifting.tables(PAGE))
