"""The catchability report, from papermill to HTML."""

import re

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from scipy.stats import friedmanchisquare

from browser import assert_self_contained
from building import build
from in_process import run_notebook
from support import ROOT

PAGE = "catchability"
ONLY = ("--only", PAGE, "--set", "bootstrap=40")


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    built = build(tmp_path_factory.mktemp("example"), 1997, *ONLY)
    assert built.returncode == 0, built.stderr
    return built


def test_in_a_browser_the_page_fetches_nothing_logs_nothing_and_fits(example):
    assert_self_contained(example.folder / f"{PAGE}.html")


def test_the_arithmetic_holds_and_the_example_reproduces_nothing(example):
    verdicts = example.reproduction.groupby("kind")["verdict"].agg(list)
    assert verdicts["arithmetic"] == ["within tolerance"] * 10
    assert verdicts["compare"] == ["simulated example"] * 41


def test_weekly_figures_are_marked_simulated_and_the_gulf_ones_are_not(example):
    soup = BeautifulSoup(example.html(PAGE), "html.parser")
    captions = [figure.figcaption.get_text() for figure in soup.select("figure.mh-figure")]
    assert sum("Gulf" in caption for caption in captions) == 2
    assert all(("Simulated data" in caption) != ("Gulf" in caption) for caption in captions)


def test_the_thesis_stands_beside_the_example(example):
    text = example.text(PAGE)
    assert "Atran (1986), which come from different data" in text
    assert "260.73114" in text
    assert "Age 6+ is untestable." in text
    assert not re.search(r"\b(nan|None|inf)\b", text)


def test_the_first_screen_gives_the_truth_and_the_age_that_cannot_be_trusted(example):
    record = example.record(PAGE)
    (failed,) = (check["detail"] for check in record["checks"] if not check["passed"])
    assert "at age 0, so stock size and catchability there are not to be trusted" in failed
    assert re.search(r"true b of 0\.30 .* which is too high", record["summary"]["text"][1])


def test_the_tests_use_the_weeks_and_years_that_they_list(example):
    used = example.table(PAGE, "blocks_q").query("age == 2 and Test == 'Friedman'").iloc[0]
    assert (used["Weeks"], used["Years"]) == ("9–34 and 39–43", "1968–1982")
    weekly = example.table(PAGE, "weekly_estimates").query("age == 2")
    q = weekly.pivot(index="year", columns="week", values="q")[[*range(9, 35), *range(39, 44)]]
    reported = example.table(PAGE, "friedman_q", index_col="age").loc[2, "Friedman χ²"]
    assert reported == pytest.approx(friedmanchisquare(*q.to_numpy()).statistic)


def test_the_gulf_slope_follows_from_its_own_table(example):
    gulf = example.table(PAGE, "gulf_q_on_abundance", index_col="year")
    effort = pd.read_csv(ROOT / "data/gulf/landings.csv", index_col="year")["effort_kvtw"]
    assert gulf["q"].to_numpy() == pytest.approx(gulf["f"] / effort[gulf.index])
    assert example.table(PAGE, "gulf_slopes")["low"].min() > 0


def test_a_users_two_years_with_no_gulf_folder(tmp_path):
    folder = tmp_path / "data" / PAGE
    folder.mkdir(parents=True)
    for name in ("weekly_catch.csv", "annual_f.csv"):
        (folder / name).write_bytes((ROOT / "data" / PAGE / name).read_bytes())
    built = run_notebook(PAGE, 1969, tmp_path, "bootstrap=40", data=folder.parent)
    text = built.text(PAGE)
    assert "too few weeks or years" in text
    assert "a gulf data folder" in text
    assert "Simulated data" not in text
    assert built.table(PAGE, "weekly_estimates")["year"].max() == 1969


def test_an_edited_m_and_a_gulf_vpa_that_fails(tmp_path, example):
    edit = {"p = report.assume()": "p = report.assume(natural_mortality=0.9)"}
    found = run_notebook(PAGE, 1989, tmp_path, "bootstrap=40", edit=edit)
    numbers = [each.table(PAGE, "weekly_estimates")["numbers"].sum() for each in (example, found)]
    assert numbers[1] > 1.05 * numbers[0]
    assert found.reproduction.query("kind == 'compare'")["recomputed"].isna().all()
    summary = found.record()["summary"]
    assert "failed a check, so its slope is not a finding" in summary["text"][-1]
    assert not any("Gulf" in key["label"] for key in summary["numbers"])
