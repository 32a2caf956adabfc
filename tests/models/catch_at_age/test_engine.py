"""The engine's derivatives against differences, and its estimates against a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import minimize_scalar
from scipy.special import expit
from scipy.stats import dirichlet_multinomial, multinomial

import trial_stocks as sim
from menhaden.inputs.loading import load_report
from menhaden.models.catch_at_age.fit import fit_stock

AGES, YEARS = sim.AGES, pd.RangeIndex(2000, 2014, name="year")
CLOSED, UNAGED, NEW_Q = 2006, 2003, 2008
F_BEFORE, M_BEFORE = 0.2, 0.35

PARAMS = """
title: Simulated stock with every feature
units: {landings: t, weight: g, numbers: millions}
fleets:
  Seine:
    selectivity:
      - {form: double_logistic, blocks: [2010], shared: true, fixed: {slope_down: 1.2}}
      - {form: logistic, blocks: [2005]}
  Net:
    landings_in: numbers
    selectivity: {form: free, blocks: [2009], flat_from: 4, fixed: {0: 0, 3: 1}}
indices:
  Young: {ages: 0, timing: 0.6, q_blocks: [2008]}
  Trawl: {ages: [1, 6], timing: 0.3, selectivity: {form: logistic}}
  Spotter: {measures: biomass, timing: mean, selectivity: Seine}
  Eggs: {measures: spawners}
"""


def simulate(plus_group):
    rng, years = np.random.default_rng(0), YEARS.to_numpy()[:, None]
    effort = rng.lognormal(0, 0.3, (2, len(YEARS), 1)) * (years != CLOSED)
    seine = np.where((years >= 2005) & (years < 2010), expit(1.5 * (AGES - 2)), sim.DOME)
    net = np.where(years < 2009, [0, 0.1, 0.5, 1, 0.8, 0.8, 0.8], [0, 0.3, 0.7, 1, 1.2, 1.2, 1.2])
    fleets = {"Seine": 0.5 * effort[0] * seine, "Net": 0.2 * effort[1] * net * (years > 2001)}
    truth = sim.population(pd.Series(rng.lognormal(7, 0.5, len(YEARS)), YEARS), fleets)
    if not plus_group:
        truth.numbers.iloc[1:, -1] = (truth.numbers * np.exp(-truth.f - sim.M)).iloc[:-1, -2].values
    return truth


def history_at(fit, x):
    return replace(fit, minimum=replace(fit.minimum, x=x)).history.to_numpy()


def true_history(truth):
    alive = truth.numbers * np.exp(-F_BEFORE * truth.f - M_BEFORE * sim.M)
    return truth.history.assign(ssb=alive @ (sim.MATURITY * sim.GRAMS))


def exact_tables(truth, cv, fish):
    """Data without error, which claim this ``cv`` and sample size."""
    z, seine, net = truth.f + sim.M, truth.catch("Seine"), truth.catch("Net")
    landings = {"Seine": seine @ sim.GRAMS, "Net": net.sum(axis=1).loc[2002:]}
    ages = {"Seine": seine.drop([CLOSED, UNAGED]), "Net": net.drop(CLOSED).loc[2002:]}
    ages = pd.concat(ages | {"Trawl": sim.adults(truth).loc[2004:]}, names=["source"])
    ages.loc[("Seine", 2001), [0, 6]] = ages.loc[("Trawl", 2007), 2] = np.nan
    rising, falling = expit(2.5 * (AGES - 1.5)), expit(-1.2 * (AGES - 4.5))
    middle = ((YEARS >= 2005) & (YEARS < 2010))[:, None]
    spotted = np.where(middle, expit(1.5 * (AGES - 2)), rising * falling)
    indices = {
        "Young": truth.numbers[0] * np.exp(-0.6 * z[0]) * np.where(YEARS < NEW_Q, 0.01, 0.03),
        "Trawl": 0.2 * sim.adults(truth).sum(axis=1).drop(2009),
        "Spotter": (truth.numbers * spotted * (1 - np.exp(-z)) / z) @ sim.GRAMS / 1000,
        "Eggs": 5 * true_history(truth)["ssb"].loc[2002:],
    }
    biology = {"age": AGES, "m": sim.M, "weight": sim.GRAMS, "maturity": sim.MATURITY}
    biology |= {"f_before_spawning": F_BEFORE, "m_before_spawning": M_BEFORE}
    landings = pd.concat(landings, names=["fleet"]).rename("landings")
    indices = pd.concat(indices, names=["survey"]).rename("index")
    return {
        "landings": landings.reset_index().assign(cv=cv),
        "indices": indices.reset_index().assign(cv=cv),
        "ages": ages.div(ages.sum(axis=1), axis=0).assign(sample_size=fish).reset_index(),
        "biology": pd.DataFrame(biology),
    }


def load(folder, plus_group, cv, fish):
    sim.write(folder / "data/stocks/every", exact_tables(simulate(plus_group), cv, fish))
    params = folder / "params/stocks/every.yml"
    params.parent.mkdir(parents=True)
    params.write_text(yaml.safe_dump(yaml.safe_load(PARAMS) | {"plus_group": plus_group}))
    return load_report("every", YEARS[-1], folder / "data", folder / "params").data.stock()


@pytest.fixture(scope="module", params=[True, False], ids=["plus group", "no plus group"])
def stock(request, tmp_path_factory):
    return load(tmp_path_factory.mktemp("stock"), request.param, cv=0.2, fish=60)


@pytest.fixture(scope="module")
def fit(stock):
    """The first fleet's ages are Dirichlet-multinomial, and the others multinomial."""
    first, *others = stock.sources
    stock = stock.with_sources([replace(first, theta=0.7), *others])
    return fit_stock(stock, age_weighting="given")


def differences(function, x, step=1e-5):
    slopes = [(function(x + h) - function(x - h)) / (2 * step) for h in step * np.eye(len(x))]
    return np.stack(slopes, axis=-1)


def with_gaps(stock):
    """Younger plus groups from 2007, an index's zeros, and catches that are not known."""
    sources = []
    for source in stock.sources:
        source = replace(source, oldest=np.where(YEARS < 2007, 6, 4 + YEARS % 2))
        shares = source.pooled(np.nan_to_num(source.shares)) + 0 * source.shares
        total = np.where(YEARS.isin([2004, 2013]), 0 if source.survey else np.nan, source.total)
        sources.append(replace(source, shares=shares, total=total))
    return stock.with_sources(sources)


@pytest.mark.parametrize("gaps", [False, True])
def test_gradient_and_hessian_match_differences_far_from_the_fit(fit, gaps):
    rng, fit = np.random.default_rng(1), fit.refit(with_gaps(fit.stock)) if gaps else fit
    objective = fit.objective.resampled(fit.state, np.ones(1), 1.2, rng)
    x = fit.minimum.x + rng.normal(0, 0.4, len(fit.minimum.x))
    gradient, hessian = objective.derivatives(x)
    assert np.abs(gradient).max() > 10
    np.testing.assert_allclose(gradient, differences(objective.value, x), rtol=1e-6, atol=1e-6)
    numeric = differences(objective.gradient, x)
    np.testing.assert_allclose(hessian, numeric, rtol=1e-6, atol=1e-6)
    assert np.linalg.eigvalsh(hessian)[0] < 0 < np.linalg.eigvalsh(objective.convex_hessian(x))[0]


@pytest.mark.parametrize("theta", [None, 0.7])
def test_the_likelihood_of_ages_is_scipys(fit, theta):
    rng, source = np.random.default_rng(2), fit.stock.fleets[0]
    counts = rng.multinomial(40, sim.DOME / sim.DOME.sum(), len(YEARS))
    source = replace(source, shares=counts / 40, sample_size=np.full(len(YEARS), 40), theta=theta)
    objective = fit.objective.varied(fit.stock.with_sources([source, *fit.stock.sources[1:]]))
    found = []
    for x in fit.minimum.x + rng.normal(0, 0.3, (2, len(fit.minimum.x))):
        misfit = objective.state(x).misfit
        shares = misfit.shares[:, 0]
        named = dirichlet_multinomial(theta * 40 * shares, 40) if theta else multinomial(40, shares)
        found.append(misfit.of_ages[:, 0] + named.logpmf(counts))
    np.testing.assert_allclose(*found, atol=1e-9)  # the same constant at any parameters


def test_slopes_of_numbers_mortality_and_totals_match_differences(fit):
    def outputs(x):
        state = fit.objective.state(x)
        return np.hstack([state.cohorts.log_numbers, state.z, np.log(state.misfit.total)])

    slopes = np.hstack(fit.objective.jacobians(fit.state))
    np.testing.assert_allclose(slopes, differences(outputs, fit.minimum.x), atol=1e-7)


@pytest.mark.parametrize(
    ("measure", "ages"), [("max", (0, 3)), ("mean", (1, 4)), ("geometric_mean", (2, 4))]
)
def test_standard_errors_match_the_delta_method_by_differences(fit, measure, ages):
    fit = fit.refit(replace(fit.stock, f_measure=measure, f_ages=ages))
    slopes = differences(lambda x: history_at(fit, x), fit.minimum.x)
    errors = np.sqrt(np.einsum("yqi,ij,yqj->yq", slopes, fit.covariance, slopes))
    np.testing.assert_allclose(fit.log_errors() * fit.history, errors, rtol=1e-4)


@pytest.mark.parametrize("plus_group", [True, False])
def test_data_without_error_give_back_the_truth(tmp_path, plus_group):
    truth = simulate(plus_group)
    fit = fit_stock(load(tmp_path, plus_group, cv=0.002, fish=100_000), age_weighting="given")
    assert fit.converged
    np.testing.assert_allclose(fit.numbers, truth.numbers, rtol=2e-3)
    np.testing.assert_allclose(fit.f, truth.f, rtol=2e-3)
    np.testing.assert_allclose(fit.history, true_history(truth), rtol=2e-3)
    np.testing.assert_allclose(fit.landings["Net"], truth.catch("Net") @ sim.GRAMS, rtol=2e-3)


def test_a_catch_that_is_not_known_is_found_from_the_other_data(tmp_path):
    stock = load(tmp_path, True, cv=0.002, fish=100_000)
    net, seine, *others = stock.sources
    blank = replace(seine, total=np.where(YEARS == 2009, np.nan, seine.total))
    fit = fit_stock(stock.with_sources([net, blank, *others]), age_weighting="given")
    assert fit.landings.loc[2009, "Seine"] == pytest.approx(seine.total[9], rel=0.02)


def collapsed(folder, params=""):
    data, params_dir = sim.write_workspace(folder, "trial", sim.trial(3, sim.FLAT, True)[1])
    (params_dir / "stocks/trial.yml").write_text(sim.TRIAL_PARAMS + params)
    return load_report("trial", 2100, data, params_dir).data.stock()


def test_the_spread_of_recruits_maximises_the_likelihood_with_them_integrated_out(tmp_path):
    fit = fit_stock(collapsed(tmp_path), age_weighting="given")

    def laplace(sd):
        best = fit.refit(replace(fit.stock, recruitment_sd=sd)).minimum
        return (
            best.value + len(fit.stock.years) * np.log(sd) + np.linalg.slogdet(best.hessian)[1] / 2
        )

    best = minimize_scalar(laplace, bounds=(0.3, 3), options={"xatol": 1e-3}).x
    assert best > 0.7
    assert fit.stock.recruitment_sd == pytest.approx(best, rel=0.03)


def test_a_spread_of_recruits_that_is_set_stays_and_hides_more_of_a_collapse(tmp_path):
    estimated = fit_stock(collapsed(tmp_path))
    as_set = fit_stock(collapsed(tmp_path, "recruitment_sd: 0.6\n"))
    assert as_set.stock.recruitment_sd == 0.6
    assert (estimated.history["recruits"] < as_set.history["recruits"]).iloc[-4:].all()


def test_exact_data_give_the_true_spread_of_recruits_or_else_the_least_allowed(tmp_path):
    stock = load(tmp_path, True, cv=0.002, fish=100_000)
    true = np.log(simulate(True).numbers[0]).std()
    assert 0.1 < true < 0.6
    assert fit_stock(stock, age_weighting="given").stock.recruitment_sd == 0.6
    free = fit_stock(replace(stock, recruitment_sd=0.1), age_weighting="given")
    assert free.stock.recruitment_sd == pytest.approx(true, rel=0.01)
