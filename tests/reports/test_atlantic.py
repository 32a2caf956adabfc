"""The Atlantic report, from papermill to HTML."""

import shutil

import pandas as pd
import pytest

from building import build
from menhaden import read_catch_at_age
from support import ROOT, reference

ONLY = ("--only", "atlantic", "--set", "bootstrap=40")


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    built = build(tmp_path_factory.mktemp("paper"), 2007, *ONLY)
    assert built.returncode == 0, built.stderr
    return built


def test_every_published_result_is_within_its_tolerance(paper):
    published = pd.read_csv(ROOT / "params/published/atlantic.csv", index_col="id")
    gap = (paper.reproduction["recomputed"] - published["published"]).abs()
    scored = published[published["kind"] != "compare"]
    assert len(scored) == 28
    assert (gap[scored.index] <= scored["tolerance"]).all()
    assert gap[published.index].notna().all()
    assert all(reason in paper.text("atlantic") for reason in published["reason"].dropna())


def test_numbers_are_laid_out_like_the_catch(paper):
    numbers = read_catch_at_age(paper.folder / "tables/atlantic/numbers_reduction.csv")
    catch = read_catch_at_age(ROOT / "data/atlantic/reduction_catch_at_age.csv")
    assert numbers.index.equals(catch.index)
    assert numbers.columns.equals(catch.columns)
    assert (numbers >= catch).all().all()


def test_an_earlier_year_sees_nothing_later(tmp_path):
    cut = shutil.copytree(ROOT / "data/atlantic", tmp_path / "cut/atlantic")
    for path in cut.glob("*.csv"):
        pd.read_csv(path, dtype=str).query("year <= '1990'").to_csv(path, index=False)
    whole = build(tmp_path / "a", 1990, *ONLY, "--jobs", 1)
    short = build(tmp_path / "b", 1990, *ONLY, "--jobs", 2, "--data", cut.parent)
    assert (whole.returncode, short.returncode) == (0, 0), whole.stderr + short.stderr
    assert "midyear_weight" in whole.tables("atlantic")
    assert whole.tables("atlantic") == short.tables("atlantic")
    assert "As of 1990" in whole.text("atlantic")
    assert whole.reproduction.query("kind == 'reproduce'")["recomputed"].isna().all()


def test_too_early_a_year_gets_a_message(tmp_path):
    built = build(tmp_path, 1958, *ONLY)
    assert built.returncode == 2
    assert "first possible year is 1964" in built.stdout + built.stderr


def test_outside_data_to_2017(tmp_path):
    built = build(tmp_path, 2017, *ONLY, "--data", reference("atlantic-2017"))
    assert built.returncode == 0, built.stderr
    history = built.table("atlantic", "history_reduction", index_col=0)
    assert history.index[-1] == 2017
    assert (history > 0).all().all()
    # The same catches lie behind the early cohorts, so they must be those of Table 2.5.
    assert history.loc[1980, "Recruits (billions)"] == pytest.approx(6.648, rel=0.02)
    assert "bait_catch_at_age.csv" in built.text("atlantic")
