"""Simulated stocks that each have one trouble, against their true values; and planted slips."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import menhaden as mh
from menhaden.inputs.loading import load_report
from menhaden.models.advice.influence import influence, plain_catch
from menhaden.models.advice.limits import judged
from menhaden.models.advice.objections import of_mix
from menhaden.models.biology.catch_equation import exploitation, next_year
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.next_recruits import next_recruits

CASES = Path(__file__).parent / "stock_cases"
TRUE = pd.read_csv(CASES / "true_values.csv", index_col="case")
LIMITS = mh.Limits()


@pytest.fixture
def load(tmp_path):
    def load(case, *overrides, year=2024, **changes):
        data, params = tmp_path / "data/stocks/trial", tmp_path / "params/stocks"
        for name in ("control", case):
            shutil.copytree(CASES / name, data, dirs_exist_ok=True)
        params.mkdir(parents=True, exist_ok=True)
        (data / "trial.yml").replace(params / "trial.yml")
        for stem, change in changes.items():
            change(pd.read_csv(path := data / f"{stem}.csv")).to_csv(path, index=False)
        overrides = [f"trial.{each}" for each in overrides]
        return load_report("trial", year, tmp_path / "data", params.parent, overrides).data

    return load


def cell(row, column, value):
    return lambda table: table.assign(**{column: table[column].mask(table.index == row, value)})


def best(data):
    return judged(mh.fit_stock(data.stock()).best(3), LIMITS)


def catch_at(draw, f):
    numbers = next_year(draw.survivors, draw.recruits.mean(), True)
    return numbers * exploitation(f * draw.life.selectivity, draw.life.m) @ draw.life.catch_weight


def failed(checks):
    return [check.id for check in checks if not check.passed]


@pytest.mark.parametrize(
    ("case", "overrides"),
    [
        ("control", []),
        ("fleet_closed_last_year", []),
        ("mesh_change", []),
        ("kill_as_fleet", ["fleets.kill.fishery=false"]),
        ("index_borrows_young_fleet", []),
    ],
)
def test_limits_and_catches_are_those_of_the_last_years_mix(load, case, overrides):
    data, true = load(case, *overrides), TRUE.loc[case]
    fit = mh.fit_stock(data.stock())
    draw = judged(fit.best(3), LIMITS)
    assert draw.limits["f_threshold"] == pytest.approx(true["f30"], rel=0.1)
    assert draw.values["f_ratio"] == pytest.approx(true["f"] / true["f30"], rel=0.2)
    assert catch_at(draw, draw.f[-1]) == pytest.approx(true["catch_at_last_f"], rel=0.1)
    assert not data.oddities and influence(fit, LIMITS).passed


@pytest.mark.parametrize(
    "case", ["control", "fleet_closed_last_year", "mesh_change", "kill_as_fleet"]
)
def test_a_change_of_mix_is_a_caution(load, case):
    [check] = of_mix(mh.fit_stock(load(case).stock()), LIMITS)
    assert check.passed == (case == "control")


def test_every_draw_has_its_own_next_recruits(load):
    fit = mh.fit_stock(load("survey_after_last_catch").stock())
    draws = mh.ensemble(fit, LIMITS, m_cv=0, refits=20, seed=1).stocks
    logs = np.log([draw.next_recruits / fit.best(3).next_recruits for draw in draws])
    assert abs(logs.mean()) < 0.15 < logs.std() < 0.35


def test_runs_are_shortened_as_far_as_a_borrowed_selectivity_allows(load):
    fit = mh.fit_stock(load("index_borrows_young_fleet").stock())
    assert len(mh.peel(fit).fits) == 4 and (mh.hindcast(fit).summary()["years"] >= 3).all()


def test_a_token_catch_leaves_options_on_the_scale_of_the_stock(load):
    fit = mh.fit_stock(load("token_last_catch").stock())
    draw, status = judged(fit.best(3), LIMITS), mh.judge_stock(fit, LIMITS, mh.Unfitted(()))
    true = TRUE.loc["token_last_catch", "catch_at_f40"]
    assert catch_at(draw, draw.limits["f_target"]) == pytest.approx(true, rel=0.15)
    assert status.last_catch[0] == 2022 and status.last_catch[1] > 200


def test_spawners_that_weigh_nothing_are_refused_with_their_rows(load):
    with pytest.raises(mh.InputError, match="232, 233, 240 and 241"):
        load("zero_weights")


def test_zeros_in_an_index_make_the_stock_smaller(load):
    zeros, control = best(load("zero_recruit_index")), best(load("zero_recruit_index_control"))
    blank = best(load("zero_recruit_index", indices=lambda x: x.replace(0, np.nan)))
    # The true classes are 293 and 317. Two zeros cannot tell them apart, so their mean is tested.
    assert zeros.recruits[-2:].mean() == pytest.approx(305, rel=0.2)
    assert plain_catch(zeros) <= plain_catch(control) < plain_catch(blank)


def test_a_younger_plus_group_is_named_and_can_be_declared(load):
    def declared(table):
        return table.assign(
            plus_group=np.where(table.eval("source == 'trawl' & year > 2009"), 6, 8)
        )

    assert failed(load("plus_group_younger").oddities) == ["data.ages.trawl.plus_group.6"]
    data = load("plus_group_younger", ages=declared)
    assert not data.oddities and best(data).ssb == pytest.approx(best(load("control")).ssb, 0.03)


def test_a_survey_after_the_last_catch_gives_the_next_recruits(load):
    data = load("survey_after_last_catch")
    stock, recruits = data.stock(), best(data).recruits
    low, estimate, high = (next_recruits(stock, recruits, error) for error in (-1.645, 0, 1.645))
    true = TRUE.loc["survey_after_last_catch", "recruits_2024"]
    assert low < true < high and estimate > 2 * recruits.mean()
    for earlier in (load("survey_after_last_catch", year=2023).stock(), stock.until(2022)):
        assert np.isnan(next_recruits(earlier, recruits))


@pytest.mark.parametrize(
    ("changes", "override", "id"),
    [
        ({"indices": cell(29, "index", 999)}, None, "indices.survey.index.2023"),
        ({"indices": cell(3, "cv", 5)}, None, "indices.survey.cv.1997"),
        ({"indices": lambda x: x.rename(columns={"cv": "se"})}, None, "indices.se"),
        ({"landings": cell(29, "landings", 0.25)}, None, "landings.trawl.landings.2023"),
        ({"landings": cell(9, "landings", 0)}, None, "landings.trawl.landings.2003"),
        ({"ages": cell(29, "year", 2032)}, None, "ages.trawl.2032"),
        ({"ages": cell(29, "4", 2600)}, None, "ages.trawl.sum.2023"),
        ({"biology": cell(4, "m", 2.5)}, None, "biology.m.by_age.every_year"),
        ({}, "fleets.trawl.selectivity.blocks=[2096]", "parameters.trawl.2096"),
        ({}, "fleets.trawl.landings_cv=5", "parameters.trawl.landings_cv"),
    ],
)
def test_a_slip_is_named_before_the_fit_until_it_is_accepted(load, changes, override, id):
    overrides = [override] if override else []
    assert failed(load("control", *overrides, **changes).oddities) == [f"data.{id}"]
    [accepted] = load("control", *overrides, f"data_checks.accept=[{id}]", **changes).oddities
    assert accepted.passed


@pytest.mark.parametrize("any_model", [False, True])
def test_one_value_that_decides_the_advice_is_named_after_the_fit(load, monkeypatch, any_model):
    data = load("control", indices=cell(29, "index", 80))
    fit = mh.fit_stock(data.stock())
    if any_model:
        monkeypatch.setattr(type(fit), "pulls", Fit.pulls)
    found, id = influence(fit, LIMITS), "influence.survey.total.2023"
    assert not data.oddities and failed(found.checks) == [id]
    ssb = [each.history["ssb"][2023] / TRUE.loc["control", "ssb"] for each in (fit, found.fits[id])]
    assert ssb[0] > 1.25 and ssb[1] == pytest.approx(1, abs=0.1)


def test_a_pull_is_about_what_a_refit_gives(load):
    fit = mh.fit_stock(load("control", indices=cell(29, "index", 25)).stock())
    without = fit.refit(load("control", indices=cell(29, "index", np.nan)).stock())
    moved = np.log(fit.history / without.history).loc[2023, ["ssb", "f"]].abs().max()
    assert fit.pulls()["pull"]["survey", "total", 2023] == pytest.approx(moved, rel=0.25)


def test_headings_and_names_read_as_r_and_spreadsheets_write_them(load):
    usual = load("control").stock()
    stock = load(
        "control",
        biology=lambda x: x.assign(age=[*range(1, 8), "8+"]),
        ages=lambda x: x.rename(columns={"1": "1.00", "2": "2E+00", "7": "X7", "8": "X8."}),
        landings=lambda x: x.assign(fleet="TRAWL"),
    ).stock()
    np.testing.assert_array_equal(stock.fleets[0].shares, usual.fleets[0].shares)
    np.testing.assert_array_equal(stock.fleets[0].total, usual.fleets[0].total)
