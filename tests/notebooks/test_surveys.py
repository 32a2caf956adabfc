"""The survey report, from papermill to HTML."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import menhaden as mh
from building import build
from in_process import run_notebook
from loaders.parts.juvenile_indices import read_juvenile_indices
from menhaden.errors import InputError
from menhaden.inputs.files.folder import DataFolder
from support import ROOT, reference

EXAMPLES = ["example_seine", "example_trawl", "example_electrofishing", "example_gill_net"]
CASCO_BAY = """
title: Casco Bay seine, alewife
age: 0
file: hauls
key: [date, station]
columns: {station: site_id, area: bay_location, temperature: temp_degc}
missing: [x]
species: alewife
catches: {file: catches, columns: {species: species_name, count: catch}}
lengths: {file: lengths, cutoffs: alewife, columns: {species: species_name, length: length_mm}}
filters: {months: [6, 7, 8, 9]}
family: delta_lognormal
formula: count ~ C(year) + C(month) + C(area)
"""


def own_folders(folder, params):
    """``folder/data``, with nothing but these parameters."""
    (folder / "params").mkdir()
    (folder / "params/surveys.yml").write_text(yaml.safe_dump(params), encoding="utf-8")
    return {"data": folder / "data", "params": folder / "params"}


def readable(page):
    assert not re.search(r"\b(nan|NaN|inf|[Ss]imulated data)\b", page.text("surveys"))
    return page


def failed(built, label):
    checks = built.record("surveys")["checks"]
    return {c["id"]: c["detail"] for c in checks if c["label"] == label and not c["passed"]}


def as_stock_input(built):
    return read_juvenile_indices(
        folder := DataFolder(built.folder / "tables/surveys"), 2100
    ), folder


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    return run_notebook("surveys", 2007, tmp_path_factory.mktemp("examples"), "bootstrap=20")


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """A sound survey with an empty year, and two that cannot give an index."""
    folder, rng = tmp_path_factory.mktemp("own"), np.random.default_rng(5)
    (folder / "data/surveys").mkdir(parents=True)
    tows = pd.DataFrame({"year": np.repeat(range(2000, 2006), 30), "month": 7})
    tows["count"] = rng.negative_binomial(1, 0.2, len(tows)) * (tows["year"] != 2002)
    tows.assign(none=0).to_csv(folder / "data/surveys/bay.csv", index=False)
    recipe = {"file": "bay", "age": 0, "region": "Bay", "family": "negative_binomial"}
    recipe["formula"] = "count ~ C(year)"
    surveys = {
        "barren": recipe | {"columns": {"count": "none"}},
        "filtered": recipe | {"filters": {"cap_largest": 999}},
        "sound": recipe | {"title": "Bay <b>trawl</b>"},
    }
    flags = [f"--{name}={path}" for name, path in own_folders(folder, {"surveys": surveys}).items()]
    built = build(folder, 2004, "--only", "surveys", "--set", "bootstrap=20", *flags)
    assert built.returncode == 0, built.stderr
    return readable(built), tows.query("year <= 2004")


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """The four trawl surveys as their answers define them, and Casco Bay's three tables."""
    folder, source = tmp_path_factory.mktemp("real"), reference("surveys")
    (folder / "data/surveys").mkdir(parents=True)
    for path in (*source.glob("*_trawl.csv"), *source.glob("casco_bay_seine/*.csv")):
        shutil.copyfile(path, folder / "data/surveys" / path.name)
    surveys = {"casco": yaml.safe_load(CASCO_BAY)}
    for case in pd.read_csv(source / "answers_fit.csv").itertuples():
        filters = {"first_year": case.first_year, "last_year": case.last_year}
        if case.months != "all":
            filters["months"] = [int(month) for month in case.months.split()]
        surveys[case.case] = {
            "file": case.file,
            "region": "North" if case.case in ("nj", "de") else "South",
            "filters": filters,
            "family": "zinb",
            "formula": case.formula,
            "zero_formula": case.zero_formula,
        }
    cutoffs = {"alewife": [{"first": "05-01", "last": "10-31", "fork_mm": 100}]}
    folders = own_folders(folder, {"length_cutoffs": cutoffs, "surveys": surveys})
    return readable(run_notebook("surveys", 2025, folder, "bootstrap=5", **folders))


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_follows_its_true_trend_and_accounts_for_every_tow(examples, name):
    index = examples.table("surveys", f"{name}_index", index_col="year")
    truth = pd.read_csv(ROOT / "data/surveys/true_abundance.csv", index_col=[0, 1]).loc[name]
    assert index.index[-1] == 2007
    assert np.log(index["index"]).corr(np.log(truth["abundance"])) > 0.85
    account = examples.table("surveys", f"{name}_tows")
    assert account["left"].iloc[0] == index["tows"].sum() + account["dropped"].sum()
    assert account["dropped"].sum() > 0


def test_the_offset_takes_out_the_rise_in_soak_time(examples):
    index = examples.table("surveys", "example_gill_net_index")

    def drift(column):
        return np.polyfit(index["year"], np.log(index[column] / index["truth"]), 1)[0]

    assert abs(drift("index")) < 0.025 < drift("nominal")


def test_the_examples_page(examples):
    record = examples.record("surveys")
    assert record["simulated"] == "all"
    assert all(check["passed"] for check in record["checks"])
    assert len(examples.table("surveys", "waiting")) == 30
    assert "No salinity recorded" in examples.text("surveys")
    assert "North 60% and South 40%" in examples.text("surveys")


def test_the_coastwide_index_is_conns_and_stands_beside_its_truth(examples):
    shown = examples.table("surveys", "coastwide_age_0", index_col="year")
    rows = examples.table("surveys", "juvenile_indices").set_index(["year", "survey"])
    fit = mh.hierarchical_index(rows["index"].unstack(), rows["cv"].unstack())
    np.testing.assert_allclose(shown[["index", "cv"]], fit.by_year[["index", "cv"]], rtol=0.02)
    assert np.log(shown["index"]).corr(np.log(shown["truth"])) > 0.9
    first = examples.record("surveys")["summary"]["text"][0]
    assert f"at {shown.at[2007, 'index']:.0%} of" in first
    assert f"simulation was {shown.at[2007, 'truth']:.0%}" in first


def test_one_call_gives_the_index_on_the_page(examples):
    run = mh.survey_index(examples["data"].surveys[2], replicates=20, seed=examples["p"].seed)
    shown = examples.table("surveys", "example_electrofishing_index", index_col="year")
    np.testing.assert_allclose(run.by_year[["index", "cv"]], shown[["index", "cv"]], rtol=1e-9)


def test_each_step_draws_with_its_data_and_alt_text(examples):
    seine, _, shocker, _ = examples["runs"]
    steps = (
        seine.aged,
        seine.filtered,
        seine.screening,
        seine.model,
        seine.bootstrap,
        seine.simple,
    )
    for step in (*steps, seine.model.selection, shocker.model.vuong):
        figure = mh.plot(step)
        assert len(figure.data)
        assert figure.alt
        assert "not defined" not in figure.alt
    assert mh.plot(seine.filtered).data.to_numpy().sum() == len(seine.survey.tows)
    with pytest.raises(mh.ModelError, match="no index to draw"):
        mh.plot(mh.SurveyRun(seine.survey))


def test_assumptions_reach_the_results(examples, tmp_path):
    edit = {"report.assume()": "report.assume(bias_correction=False, brief_above=0)"}
    others = [f"surveys.surveys.{name}=null" for name in EXAMPLES[:3]]
    plain = run_notebook("surveys", 2007, tmp_path, "bootstrap=2", *others, edit=edit)
    without, corrected = (
        page.table("example_gill_net_index")["least_squares"] for page in (plain, examples)
    )
    half_variance = plain["runs"][0].simple.residual_variance / 2
    np.testing.assert_allclose(np.log1p(corrected) - np.log1p(without), half_variance)
    assert "Lowest catch" in plain.text()


def test_simulated_indices_cannot_feed_a_real_stock(examples):
    _, folder = as_stock_input(examples)
    with pytest.raises(InputError, match="is simulated"):
        folder.finish()


def test_a_survey_that_fails_does_not_stop_the_others(own):
    built, tows = own
    assert "1 of 3 surveys gave an index" in built.text("surveys")
    assert "gives_index" in failed(built, "barren")
    assert failed(built, "filtered") == {
        "gives_index": "Capping the 999 largest tows would leave no catch at all."
    }
    assert "positive_tows" in failed(built, "Bay <b>trawl</b>")
    assert "<b>trawl" not in built.html("surveys")
    # With year as the only term, the index is the mean catch.
    indices, folder = as_stock_input(built)
    folder.finish()
    np.testing.assert_allclose(indices["index"], tows.groupby("year")["count"].mean(), rtol=1e-5)


@pytest.mark.parametrize("case", ["nj", "de", "ga", "seamap"])
def test_a_real_survey_matches_r(real, case):
    answers = pd.read_csv(reference("surveys/answers_index.csv"), index_col=[0, 1]).loc[case]
    tows = pd.read_csv(reference("surveys/answers_fit.csv"), index_col=0).loc[case, "tows"]
    index = real.table("surveys", f"{case}_index", index_col="year")
    degenerate = case in ("de", "ga")
    assert ("zero_inflated_usable" in failed(real, case)) == degenerate
    expected = answers["negative_binomial" if degenerate else "zinb"]
    np.testing.assert_allclose(index["index"], expected, rtol=0.005)
    assert index["tows"].sum() == tows


def test_casco_bay_from_three_tables(real):
    def read(name):
        table = pd.read_csv(reference(f"surveys/casco_bay_seine/{name}.csv"))
        table["date"] = pd.to_datetime(table["date"], format="mixed").dt.normalize()
        table = table.set_index(["date", "site_id"])
        return table if name == "hauls" else table.query("species_name == 'alewife'")

    mm = pd.to_numeric(read("lengths")["length_mm"], errors="coerce").dropna()
    young = (
        read("catches")["catch"].groupby(level=[0, 1]).sum()
        * (mm <= 100).groupby(level=[0, 1]).mean()
    )
    day = young.index.get_level_values("date")
    index = real.table("surveys", "casco_index", index_col="year")
    # In these years every catch was measured, and every measured fish was counted.
    for year in (2014, 2015, 2017, 2018, 2021, 2024):
        total = index.loc[year, "nominal"] * index.loc[year, "tows"]
        assert total == pytest.approx(
            young[(day.year == year) & day.month.isin([6, 7, 8, 9])].sum()
        )
    account = real.table("surveys", "casco_tows", index_col="step")
    assert account["left"].iloc[0] == len(read("hauls"))
    assert account.loc["Same date and station as another tow", "dropped"] == 2
    assert "catch_counted_once" in failed(real, "Casco Bay seine, alewife")
