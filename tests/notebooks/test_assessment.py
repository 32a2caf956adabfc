"""The assessment notebook, on the bundled stock and on stocks that give it trouble."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
import trial_stocks as sim
from in_process import run_notebook
from sections.assessment import show_tows
from simulate_stock import example_tables
from support import ROOT

BRIEF = (
    "bootstrap=12",
    "trial.uncertainty={retrospective_years: 1, jitters: 0, selectivity_forms: []}",
)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    return run_notebook("assessment", 2007, folder, "bootstrap=40", stock="example")


def run_trial(folder, tables, *overrides):
    data, params = sim.write_workspace(folder, "trial", tables)
    return run_notebook(
        "assessment", 2010, folder, *BRIEF, *overrides, data=data, params=params, stock="trial"
    )


def test_the_bundled_stock_is_what_its_script_draws(tmp_path):
    sim.write(tmp_path, example_tables())
    for file in tmp_path.iterdir():
        assert file.read_bytes() == (ROOT / "data/stocks/example" / file.name).read_bytes()


def test_tows_lead_to_the_true_stock(example):
    history = example.table("history", index_col="year")
    truth = pd.read_csv(ROOT / "data/stocks/example/results.csv", index_col="year").loc[:2007]
    for name in ("ssb", "f", "recruits"):
        assert (history[name] / truth[name] - 1).abs().median() < 0.15
        assert truth[name].between(history[f"{name}_low"], history[f"{name}_high"]).mean() > 0.8
    assert all(index.survey and index.seen.any() for index in example["data"].indices)


def test_the_tables_agree_with_each_other(example):
    numbers, f, history = (example.table(x, index_col="year") for x in ("numbers", "f", "history"))
    assert np.allclose(numbers @ (sim.MATURITY * sim.GRAMS), history["ssb"])
    assert np.allclose(f.max(axis="columns"), history["f"])


def test_the_page_is_labelled_and_gives_its_verdict_truth_and_catch(example):
    record = example.record()
    verdict = record["methods"][0]
    assert (record["simulated"], verdict["overfishing"], verdict["depleted"]) == (
        "all",
        False,
        False,
    )
    assert not [check for check in record["checks"] if not check["passed"]]
    assert "The truth puts the spawning stock at 180,000 t" in example.text()
    assert "the truth is 180,000" in record["summary"]["numbers"][2]["note"]
    assert record["summary"]["trend"]["F"][-1] == [2007, pytest.approx(verdict["f_ratio"])]
    assert f"up to {example['projection'].largest_catch(0.25):,.0f} t" in example.text()


def test_the_stock_smart_file_has_the_pages_status_and_series(example):
    table, verdict = example.table("stock_smart"), example.record()["methods"][0]
    assert table["Stock Name"].str.startswith("SIMULATED").all()
    assert np.allclose(
        table[["F/Flimit", "B/Blimit"]], [verdict["f_ratio"], verdict["biomass_ratio"]]
    )
    series = table.pivot(index="Year", columns="Parameter", values="Value")
    history = example.table("history")[["ssb", "f", "recruits"]]
    assert np.allclose(series[["Abundance", "Fmort", "Recruitment"]], history)
    landed = pd.read_csv(ROOT / "data/stocks/example/landings.csv").groupby("year")["landings"]
    assert np.allclose(series["Catch"], landed.sum().loc[:2007])


def test_each_survey_behind_an_index_brings_its_diagnostics(example):
    names = [survey.name for each in example["report"].data.surveys.values() for survey in each]
    parts = {f"{name}_{part}" for name in names for part in ("index", "diagnostics", "checks")}
    assert parts and parts <= example.tables().keys()
    assert "There is no bridge" in example.text()


def test_a_joined_index_shows_each_of_its_surveys(tmp_path):
    report = mh.Report("example", 2007, ROOT / "data", ROOT / "params")
    report.assume({"indices.Juveniles.survey": ["example_seine", "example_trawl"]})
    index = mh.index_from_tows(report.data.surveys["Juveniles"], replicates=2, seed=1)
    show_tows(mh.Report("example", 2007, out_dir=tmp_path), {"Juveniles": index})
    shown = {path.stem for path in tmp_path.rglob("*.csv")}
    assert {"joined_1_weights", "example_seine_checks", "example_trawl_diagnostics"} <= shown


def test_a_closed_last_year_and_years_without_ages(tmp_path):
    _, tables = sim.trial(2, sim.FLAT)
    tables["landings"].loc[29, "landings"] = 0
    tables["ages"] = tables["ages"].query("year not in (1990, 1991, 2010)")
    run = run_trial(tmp_path, tables)
    assert run.table("f", index_col="year").any(axis=1).tolist() == [True] * 29 + [False]
    assert run.record()["methods"][0]["overfishing"] is False
    assert run["projection"].decision_table().loc["Target F", "catch"] > 0


def test_a_threshold_that_recent_recruits_do_not_support_says_so(tmp_path, example):
    run = run_trial(tmp_path, sim.trial(2, sim.FLAT, True)[1])
    recruits = run.table("history")["recruits"]
    assert f"last five averaged {recruits.tail(5).mean() / recruits.mean():.0%} of" in run.text()
    assert "last five averaged" not in example.text()


def test_with_no_index_there_is_no_status_and_no_advice(tmp_path):
    off = ("trial.indices.Recruits.use=false", "trial.indices.Adults.use=false")
    run = run_trial(tmp_path, sim.trial(2, sim.FLAT)[1], *off)
    assert run.record()["methods"][0]["failed"]
    assert "The stock has no index" in run.text() and "decision_table" not in run.tables()


def test_a_missing_threshold_is_said_and_the_others_are_shown(tmp_path):
    tables = sim.trial(2, sim.FLAT)[1]
    tables["biology"] = tables["biology"].assign(maturity=1, fecundity=[9, 1, 1, 1, 1, 1, 1])
    run = run_trial(tmp_path, tables)
    assert run.record()["methods"][0]["overfishing"] is None
    assert "F30%, does not exist for this stock. These benchmarks do: F0.1" in run.text()
    assert "million eggs" in run.text()


def test_a_fit_that_does_not_converge_still_makes_a_page(tmp_path, monkeypatch):
    monkeypatch.setattr("menhaden.models.numerics.newton._MOST_STEPS", 1)
    run = run_trial(tmp_path, sim.trial(2, sim.FLAT)[1])
    assert run.record()["methods"][0]["failed"]
    assert "ssb_low" not in run.table("history")


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """A stock below its target, with every kind of request."""
    wanted = (
        "{limit: target, risk: 0.45, quota: 60000, interim: {2011: 50000, 2020: 1}, years: 2, "
        "policies: {Path: {catch: [1000, 2000]}, Rule: {hockey_stick: {max_change: 0.2}}}}"
    )
    runs = "{Lower M: {natural_mortality: {times: 0.6}}, Bolder: {projection.risk: 0.6}}"
    settings = f"trial.projection={wanted}", f"trial.sensitivities={runs}"
    limits = "trial.limits={ssb_target: 95% of unfished, source: the board}"
    return run_trial(tmp_path_factory.mktemp("board"), sim.trial(2, sim.FLAT)[1], *settings, limits)


def test_the_committees_limit_and_risk_lead_the_page_and_the_record(board):
    advice, by_risk = board.record()["advice"], board.table("catches_by_risk", index_col="risk")
    assert (advice["limit"], advice["risk"], advice["years"]) == ("f_target", 0.45, [2012, 2013])
    assert advice["catch"] == pytest.approx(by_risk.loc[0.45, "all_years"], rel=0.1)
    assert advice["trial"] and "A trial, not advice" in board.text()
    change = advice["catch"] / 60000 - 1
    assert f"{'rise' if change > 0 else 'cut'} of {abs(change):.0%} from today's" in board.text()
    assert "by the rule of the board" in board.text()


def test_the_policies_go_in_order_of_catch_with_todays_among_them(board):
    catches = board.table("policy_outcomes", index_col="Policy")["catch"]
    assert catches.is_monotonic_increasing
    assert catches[["Today's catch, 60,000 t", "Path"]].tolist() == pytest.approx([60000, 1500])
    assert list(board.table("rebuilding")["Policy"].sort_values()) == sorted(catches.index)
    assert board.table("risks_by_change")["catch"].tolist() == pytest.approx(
        [54000, 57000, 60000, 63000, 66000]
    )


def test_an_interim_catch_that_is_not_used_is_named(board):
    assert "50,000 t in 2011" in board.text() and "catch for 2020 is not used" in board.text()


def test_sensitivity_runs_have_their_own_catch_and_reach_the_first_screen(board):
    catch = board.table("sensitivity_runs", index_col="Run").iloc[:, -1]
    assert catch["Lower M"] < 0.9 * catch["Base"] < catch["Base"] < catch["Bolder"]
    assert "sensitivity.Lower M" in [caution["id"] for caution in board.record()["cautions"]]
    assert len(board.table("by_m").dropna()) == 5
