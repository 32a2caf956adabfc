from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from age_structured_truth import M, atlantic_fleets, fishery
from menhaden._released.age_structured import profile_m, sensitivities, shortened
from menhaden.errors import ModelError
from menhaden.models.biology.stock import stock_history
from menhaden.models.catch_at_age.appendix_b import fit_age_structured
from menhaden.models.catch_at_age.checks import jitter_check, search_checks
from menhaden.models.catch_at_age.paper_data import Spreads
from menhaden.models.numerics.newton import Minimum
from menhaden.models.vpa.murphy import murphy_vpa
from support import reference

TRUE_SPREADS = Spreads(recruitment=0.6, f=0.4, a50=0.2)
SERIES = ["full_f", "recruits", "ssb"]


def fit_to(sim, **changes):
    settings = {"m": M, "weight": sim.weight, "index": sim.index, "spreads": TRUE_SPREADS}
    return fit_age_structured(**{"fleets": sim.fleets, "full_age": 2, **settings, **changes})


def history(fit, sim):
    return stock_history(fit, sim.biology, recruit_age=1)[SERIES]


def failed(fit):
    return [check.name for check in fit.checks if not check.passed]


def differences(function, x, h=1e-5):
    return np.array([(function(x + e) - function(x - e)) / (2 * h) for e in h * np.eye(len(x))])


@pytest.fixture(scope="module")
def sim():
    return fishery(1)


@pytest.fixture(scope="module")
def fit(sim):
    return fit_to(sim)


@pytest.mark.parametrize("plus_group", [True, False])
def test_gradient_and_hessian_match_finite_differences(plus_group):
    objective = fit_to(fishery(2, years=13, plus_group=plus_group)).engine.objective
    x = objective.layout.start + np.random.default_rng(0).normal(0, 0.3, len(objective.lower))
    gradient, hessian = objective.derivatives(x)
    assert np.abs(gradient).max() > 10
    np.testing.assert_allclose(gradient, differences(objective.value, x), rtol=1e-5, atol=1e-5)
    numeric = differences(lambda at: objective.derivatives(at)[0], x)
    np.testing.assert_allclose(hessian, numeric, rtol=1e-5, atol=1e-5)


def test_the_likelihood_is_that_of_the_named_distributions(sim, fit):
    landings = ages = 0
    for name, fleet in sim.fleets.items():
        z = (fit.f + M).loc[fleet.catch.index]
        caught = (fit.numbers * fit.fleets[name].f / z * (1 - np.exp(-z))).loc[z.index]
        landed = (caught * sim.weight.loc[z.index]).sum(axis=1) / 1000
        normal = stats.norm(fleet.landings, 0.05 * fleet.landings)
        landings += np.sum(normal.logpdf(fleet.landings) - normal.logpdf(landed))
        seen, expected = (c.div(c.sum(axis=1), axis=0).to_numpy() for c in (fleet.catch, caught))
        for counts, shares in zip(np.rint(200 * seen), expected, strict=True):
            perfect = stats.multinomial.logpmf(counts, 200, counts / 200)
            ages += perfect - stats.multinomial.logpmf(counts, 200, shares)
    errors = np.log(fit.index["observed"] / fit.index["predicted"])
    index = np.sum(errors**2) / (2 * np.log(1 + 0.25**2))
    parts = fit.likelihood[["Landings", "Age compositions", "Index"]]
    np.testing.assert_allclose(parts, [landings, ages, index], rtol=1e-6)


def test_nearly_exact_data_give_back_the_truth():
    exact = fishery(3, sample_size=10**6, cv=0.001, index_cv=0.001)
    fit = fit_to(exact, index_cv=0.001)
    assert fit.converged
    np.testing.assert_allclose(history(fit, exact), exact.truth, rtol=0.02)


def test_noisy_data_give_unbiased_estimates_and_honest_intervals():
    errors, covered = [], []
    for seed in range(40):
        sim = fishery(seed)
        fit = fit_to(sim)
        assert fit.converged
        errors.append(np.log(history(fit, sim) / sim.truth))
        band = fit.intervals(sim.biology, recruit_age=1)
        covered.append(
            pd.DataFrame({k: sim.truth[k].between(band[k, "low"], band[k, "high"]) for k in SERIES})
        )
    errors = pd.concat(errors)
    assert (errors.mean().abs() < 0.03).all()
    assert (errors.abs().median() < 0.1).all()
    assert pd.concat(covered).mean().between(0.9, 0.99).all()


def test_the_delta_method_matches_numerical_derivatives():
    sim = fishery(4, years=13)
    fit = fit_to(sim)

    def logs(x):
        state = fit.engine.objective.state(x)
        f, numbers = state.z - M, np.exp(state.cohorts.log_numbers)
        catch = (numbers * f / state.z * (1 - np.exp(-state.z)))[:, 2:]
        ssb = (numbers * sim.weight.to_numpy())[:, 2:].sum(axis=1)
        return np.log([(catch * f[:, 2:]).sum(axis=1) / catch.sum(axis=1), numbers[:, 1], ssb]).T

    slopes = differences(logs, fit.parameters.to_numpy())
    expected = np.einsum("pyk,pq,qyk->yk", slopes, fit.covariance, slopes) ** 0.5
    np.testing.assert_allclose(fit.log_errors(sim.biology, recruit_age=1), expected, rtol=1e-5)


def test_another_optimiser_finds_the_same_fit():
    fit = fit_to(fishery(5, years=13))
    objective, start = fit.engine.objective, fit.engine.objective.layout.start
    other = optimize.minimize(objective.value, start, jac=lambda x: objective.derivatives(x)[0])
    np.testing.assert_allclose(other.x, fit.parameters, atol=1e-4)


def test_an_index_narrows_the_last_recruitment(sim, fit):
    blind = fit_to(sim, index=None)
    with_index, without = (f.log_errors(sim.biology, recruit_age=0) for f in (fit, blind))
    assert with_index["recruits"].iloc[-1] < 0.75 * without["recruits"].iloc[-1]


def test_the_unit_of_the_index_and_the_order_of_rows_do_not_matter(sim, fit):
    fleets = {name: replace(f, catch=f.catch.iloc[::-1, ::-1]) for name, f in sim.fleets.items()}
    other = fit_to(sim, fleets=fleets, index=1e6 * sim.index[::-1], weight=sim.weight[::-1])
    np.testing.assert_allclose(other.numbers, fit.numbers, rtol=1e-6)


def test_idle_years_missing_landings_and_zeros_in_the_index(sim):
    late = sim.fleets["Late"]
    idle = late.catch.mul(late.catch.index != 1995, axis=0)
    fleets = sim.fleets | {
        "Late": replace(late, catch=idle, landings=None),
        "Never": replace(late, catch=idle * 0),
    }
    fit = fit_to(sim, fleets=fleets, index=sim.index.mask(sim.index.index == 1990, 0))
    assert fit.converged
    assert list(fit.fleets) == ["Main", "Late"]
    assert 1995 not in fit.fleets["Late"].f.index
    assert fit.index.index.tolist() == sim.index.index.drop(1990).tolist()
    np.testing.assert_allclose(fit.fleets["Late"].landings["observed"], late.landings.drop(1995))


@pytest.mark.parametrize(("names", "count"), [(["Reduction"], 148), (["Reduction", "Bait"], 183)])
def test_converges_on_the_papers_data_with_its_count_of_parameters(names, count):
    data = atlantic_fleets()
    fleets = {name: data.fleets[name] for name in names}
    fit = fit_age_structured(fleets, data.m, data.weight, full_age=2, jitters=4)
    assert failed(fit) == []
    assert len(fit.parameters) == count
    # Year classes that have passed through the fishery leave the two methods little to differ on.
    vpa = murphy_vpa(fleets["Reduction"].catch, data.m, full_age=2)
    assert np.log(fit.numbers[1] / vpa.numbers[1]).loc[:1980].abs().median() < 0.1


def test_converges_on_outside_data_with_the_real_index():
    data = atlantic_fleets(2017, reference("atlantic-2017"))
    index = data.indices.set_index("year")["index"]
    fit = fit_age_structured(data.fleets, data.m, data.weight, full_age=2, index=index, jitters=4)
    assert fit.converged
    assert len(fit.index) == 59


def test_a_drifting_index_fails_the_runs_test(sim):
    fit = fit_to(sim, index=sim.index * np.exp(0.15 * np.arange(25)))
    assert fit.converged
    assert "Index residuals show no long runs" in failed(fit)


def test_a_knife_edge_fleet_ends_on_a_bound_and_says_which(sim):
    late = sim.fleets["Late"]
    edge = replace(late, catch=late.catch * (late.catch.columns >= 3), landings=None)
    fit = fit_to(sim, fleets=sim.fleets | {"Late": edge})
    assert not fit.converged
    assert "late slope" in next(c.detail for c in fit.checks if c.id == "bounds")


def test_a_slope_a_saddle_and_scattered_searches_fail_their_checks(sim, fit):
    x = fit.parameters.to_numpy()
    saddle = Minimum(x, 0.0, np.full(len(x), 0.01), np.diag(np.linspace(-1, 9, len(x))), 1)
    assert [c.passed for c in search_checks(saddle, fit.engine.objective)] == [
        False,
        False,
        True,
    ]
    assert jitter_check([5, 5, 7]).passed
    assert not jitter_check([5, 7, 7]).passed
    with pytest.raises(ModelError, match="no intervals"):
        replace(fit, covariance=None).intervals(sim.biology, recruit_age=1)


@pytest.mark.parametrize("year", [2001, 1988])
def test_a_shortened_fit_is_the_fit_to_shortened_data(sim, fit, year):
    fleets = {name: replace(f, catch=f.catch.loc[:year]) for name, f in sim.fleets.items()}
    expected = fit_to(sim, fleets=fleets).numbers
    pd.testing.assert_frame_equal(shortened(fit, year).numbers, expected, rtol=1e-5)


def test_the_profile_finds_the_true_m_from_a_wrong_one():
    exact = fishery(3, sample_size=10**5, cv=0.01, index_cv=0.01)
    profile = profile_m(fit_to(exact, m=M / 2, index_cv=0.01), [1.5, 2, 2.5, 3])
    assert profile.plausible.tolist() == pytest.approx([M])
    assert profile.likelihood["Total"].min() == 0


def test_each_sensitivity_is_the_fit_with_that_setting(sim, fit):
    runs = sensitivities(fit)
    assert len({run.likelihood.sum() for run in runs.values()}) == 8
    expected = fit_to(sim, spreads=replace(TRUE_SPREADS, f=0.8)).numbers
    np.testing.assert_allclose(runs["Spread of F doubled"].numbers, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: {"fleets": {}}, "at least one fleet"),
        (lambda s: {"fleets": dict(reversed(s.fleets.items()))}, "years or ages that the first"),
        (lambda s: {"fleets": {"A": replace(s.fleets["Main"], sample_size=0)}}, "sample_size"),
        (lambda s: {"fleets": {"A": replace(s.fleets["Main"], landings=s.index * 0)}}, "1980"),
        (lambda s: {"index": s.index - s.index.mean()}, "not as standard scores"),
        (lambda s: {"weight": s.weight.iloc[1:]}, "weight must be above zero"),
        (lambda s: {"m": 0}, "m must be above zero"),
        (lambda s: {"spreads": Spreads(f=0)}, "spreads.f"),
        (lambda s: {"full_age": 9}, "full_age is 9"),
    ],
)
def test_bad_arguments_are_named(sim, change, message):
    with pytest.raises(ModelError, match=message):
        fit_to(sim, **change(sim))
