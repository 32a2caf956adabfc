"""Lengths, ageing error and discards, on a simulated stock whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import trial_stocks as sim
from menhaden.errors import InputError
from menhaden.inputs.assessment import Params, load
from menhaden.inputs.files.folder import DataFolder
from menhaden.models.harvest.sampling import continued
from menhaden.models.state_space.choice import fit_stock
from menhaden.models.state_space.settings import AtAge, Settings
from simulate_stock import population

AGES, YEARS = list(sim.AGES), sim.YEARS[:15]
GROWTH = pd.DataFrame({"age": AGES, "length": 40 - 30 * 0.7 ** np.array(AGES), "cv": 0.08})
EDGES = np.arange(8, 44, 4)
# Three fish in ten are read a year too young.
MISREAD = 0.7 * np.eye(7) + 0.3 * np.eye(7, k=-1) + np.diag([0.3] + [0] * 6)
ERRORS = pd.DataFrame(MISREAD, columns=AGES).rename_axis("age").reset_index()
rng = np.random.default_rng(3)
TRUTH = population(
    pd.Series(2000 * rng.lognormal(0, 0.6, len(YEARS)), YEARS),
    {"Fleet": np.linspace(0.3, 0.8, len(YEARS))[:, None] * sim.FLAT},
    sim.M,
)
MET = TRUTH.surveyed(expit(2 * (np.array(AGES) - 2.5)), 0.5)
TABLES = TRUTH.sample({"Survey": (MET.sum(axis="columns"), 0.05)}, fish=2000, seed=rng)


def measured(fish):
    """Each fish is given an age and then a length, with no use of the library's key."""
    ages = rng.choice(AGES, 400, p=fish / fish.sum())
    lengths = GROWTH["length"].to_numpy()[ages] * rng.normal(1, 0.08, len(ages))
    return pd.Series(np.bincount(np.digitize(lengths, EDGES[1:]), minlength=len(EDGES)), EDGES)


LENGTHS = MET.apply(measured, axis="columns").assign(source="Survey", sample_size=400)
LENGTHS = LENGTHS.rename_axis("year").reset_index()
KNOWN = {"form": "logistic", "fixed": {"a50": 2.5, "slope": 2}}


@pytest.fixture
def loaded(tmp_path_factory):
    def loaded(curve=KNOWN, year=2100, model="state_space", fleet=None, accept=(), **tables):
        folder = tmp_path_factory.mktemp("simulated")
        for stem, table in (TABLES | tables).items():
            table.to_csv(folder / f"{stem}.csv", index=False)
        params = Params(
            title="Simulated",
            units={"landings": "t", "weight": "g", "numbers": "millions"},
            model=model,
            fleets={"Fleet": {"selectivity": {"form": "logistic"}, **(fleet or {})}},
            indices={"Survey": {"selectivity": curve}},
            data_checks={"accept": list(accept)},
        )
        return load(DataFolder(folder), params, year)

    return loaded


def fitted(data, **settings):
    return fit_stock(data.stock(), state_space=Settings(random=[], **settings))


def error(fit, name):
    return np.log(fit.history[name] / TRUTH.history[name]).abs().median()


@pytest.mark.parametrize("at_age", [{}, {"Fleet": AtAge()}])
def test_ageing_error_is_undone(loaded, at_age):
    ages = TABLES["ages"].copy()
    ages[AGES] = ages[AGES].to_numpy() @ MISREAD
    heeded = fitted(loaded(ages=ages, ageing_error=ERRORS), at_age=at_age)
    ignored = fitted(loaded(ages=ages), at_age=at_age)
    assert error(heeded, "recruits") < 0.06 < 0.12 < error(ignored, "recruits")
    read = heeded.stock.fleets[0].pooled(np.eye(7)[[3]])  # as the closed loop samples them
    assert read[-1] == pytest.approx(MISREAD[3])


def test_lengths_give_a_selectivity(loaded):
    fit = fitted(loaded({"form": "logistic"}, lengths=LENGTHS, growth=GROWTH.drop(columns="cv")))
    guess = {"form": "logistic", "fixed": {"a50": 0.5, "slope": 2}}
    guessed = fit_stock(loaded(guess).stock())
    assert np.exp(fit.parameters["estimate"].filter(like="their mean").item()) == pytest.approx(
        0.08, abs=0.01
    )
    assert fit.parameters["estimate"]["survey A50"] == pytest.approx(2.5, abs=0.1)
    assert error(fit, "ssb") < 0.05 < error(guessed, "ssb")
    [term] = [x for x in fit.model.densities if x.part == "Survey lengths"]
    simulated = term.simulate(fit._evaluate, np.random.default_rng(0))
    assert simulated.mean(axis=0) == pytest.approx(LENGTHS[EDGES].mean(), abs=12)


def test_no_later_lengths_are_seen(loaded):
    def years(stock):
        return [*stock.years[stock.indices[0].lengths.over(stock.years).any(axis=1)]]

    stock = loaded(year=1992, lengths=LENGTHS, growth=GROWTH).stock()
    assert years(stock) == [*YEARS[:12]]
    assert years(continued(stock.until(1990), 5, 3)) == [*YEARS[:10]]
    assert years(replace(stock, indices=(stock.indices[0].without_last_year(),))) == [*YEARS[:11]]


def test_only_the_discards_that_die_count(loaded):
    caught = TABLES["landings"].assign(landings=lambda x: 4 * x["landings"])
    for fleet, times in (({"discard_mortality": 0.25}, 1), ({}, 4)):
        fit = fit_stock(loaded(model="catch_at_age", fleet=fleet, landings=caught).stock())
        assert (fit.history / TRUTH.history)["ssb"].median() == pytest.approx(times, rel=0.1)


def test_the_other_model_says_what_it_leaves(loaded):
    tables = {"lengths": LENGTHS, "growth": GROWTH, "ageing_error": ERRORS}
    data = loaded(model="catch_at_age", accept=["lengths.unused"], **tables)
    found = {x.id: x.passed for x in data.oddities}
    assert found == {"data.lengths.unused": True, "data.ageing_error.unused": False}
    assert all(x.lengths is None and x.misread is None for x in data.stock().sources)
    assert not loaded(**tables).oddities


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"ageing_error": ERRORS[:-1]}, "one row and one column for each age"),
        ({"ageing_error": ERRORS.replace(0.7, 0.5)}, "0.8 for age 1"),
        ({"lengths": LENGTHS}, "needs growth.csv"),
        ({"lengths": LENGTHS.rename(columns={8: "small"}), "growth": GROWTH}, "'small'"),
        ({"lengths": LENGTHS.assign(source="Surveys"), "growth": GROWTH}, "'Surveys'"),
        ({"lengths": LENGTHS, "growth": GROWTH[1:]}, "lacks age 0 for Survey"),
        ({"lengths": LENGTHS, "growth": GROWTH.eval("length = 10 * length")}, "in one unit"),
    ],
)
def test_bad_tables_are_explained(loaded, tables, said):
    with pytest.raises(InputError, match=said):
        loaded(**tables)
