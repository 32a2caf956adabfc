"""Growth curves, against SciPy, known truths and the paper's Tables 3 and 4."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit

from menhaden import ModelError
from menhaden.models.biology.growth import fit_growth, fit_weight_length, power_law
from menhaden.models.biology.yearly_growth import check_every_year, yearly_growth
from support import ROOT, reference

AGES = pd.Index([1, 2, 3])
RULES = {"oldest_age": 19, "fewest_fish": 100}


def curve(age, linf, k, t0):
    return linf * (1 - np.exp(-k * (age - t0)))


def sample(year=2000, linf=240, n=3000):
    rng = np.random.default_rng(year)
    age, month = rng.choice([1, 2, 3, 4], n, p=[0.6, 0.33, 0.05, 0.02]), rng.integers(4, 11, n)
    length = curve(age + (month - 0.5) / 12, linf, 0.45, -0.7) + rng.normal(0, 6, n)
    weight = np.exp(-11.7 + 3.2 * np.log(length) + rng.normal(0, 0.1, n))
    columns = {"month": month, "age": age, "fork_length_mm": length, "weight_g": weight}
    return pd.DataFrame({"year": year, **columns})


def test_the_fit_is_that_of_weighted_least_squares_on_every_fish():
    fish = sample()
    age = fish["age"] + (fish["month"] - 0.5) / 12
    sigma = np.sqrt(fish.groupby("age")["age"].transform("size"))
    expected, _ = curve_fit(curve, age, fish["fork_length_mm"], [240, 0.4, -1], sigma)
    fit = fit_growth(age, fish["fork_length_mm"])
    assert [fit.linf, fit.k, fit.t0] == pytest.approx(expected, rel=1e-4)
    assert fit.passed


def test_straight_growth_is_flagged_and_shrinking_refused():
    age = np.repeat([1.5, 2.5, 3.5, 4.5], 5)
    assert not fit_growth(age, 100 + 30 * age).checks[0].passed
    with pytest.raises(ModelError, match="does not rise"):
        fit_growth(age, 300 - 30 * age)
    with pytest.raises(ModelError, match="3 ages"):
        fit_growth(age[:10], age[:10])


def test_the_lognormal_correction_gives_the_mean_weight():
    rng = np.random.default_rng(0)
    length = rng.uniform(120, 220, 40_000)
    weight = 1e-5 * length**3.1 * rng.lognormal(0, 0.4, length.size)
    fit = fit_weight_length(length, weight)
    assert fit.b == pytest.approx(3.1, abs=0.03)
    assert power_law(length, fit.ln_a, fit.b, fit.mse).mean() == pytest.approx(weight.mean(), 0.01)


def test_one_misaged_fish_is_left_out_and_named():
    fish = sample()
    fish.loc[0, ["age", "fork_length_mm"]] = 0, 200
    growth = yearly_growth(pd.Index([2000]), samples=fish, **RULES)
    assert growth.ages_left_out == {2000: [0]}
    assert growth.length_curves.loc[2000, "linf_mm"] == pytest.approx(240, rel=0.03)


def test_codes_and_zeros_are_not_measurements():
    fish = sample()
    odd = fish.head(200).copy()
    odd.loc[:49, "age"], odd.loc[50:99, "age"] = 40, np.nan
    odd.loc[100:149, "month"], odd.loc[150:, "fork_length_mm"] = 0, 0
    clean, mixed = (
        yearly_growth(pd.Index([2000]), samples=samples, **RULES).length_curves
        for samples in (fish, pd.concat([fish, odd]))
    )
    pd.testing.assert_frame_equal(clean, mixed)


def test_a_year_takes_its_fish_then_its_table_row_then_its_neighbours():
    table = pd.DataFrame({"linf_mm": 300.0, "k": 0.3, "t0": -1.0}, [2000, 2003])
    samples = pd.concat([sample(2000, 220), sample(2001, n=50), sample(2002, 260)])
    growth = yearly_growth(pd.RangeIndex(2000, 2005), samples=samples, length_at_age=table, **RULES)
    assert list(growth.length_curves["source"].str[0]) == list("PNPTN")
    length = growth.length(AGES, time_of_year=0.5)
    np.testing.assert_allclose(length.loc[2001], length.loc[[2000, 2002]].mean())
    np.testing.assert_allclose(length.loc[2004], curve(AGES + 0.5, 300, 0.3, -1))
    assert growth.borrowed_years == [2001, 2003, 2004]
    assert growth.weight(AGES, time_of_year=0).notna().all(axis=None)


def test_a_year_that_cannot_be_fitted_fails_a_check():
    bad = sample(2001).assign(fork_length_mm=lambda fish: 400 - fish["fork_length_mm"])
    growth = yearly_growth(pd.RangeIndex(2000, 2002), samples=pd.concat([sample(), bad]), **RULES)
    assert not growth.passed
    assert "do not: 2001" in growth.checks[0].detail
    with pytest.raises(ModelError, match="No year from 2001"):
        yearly_growth(pd.Index([2001]), samples=bad, **RULES)


def test_one_year_in_the_wrong_units_is_named():
    check = check_every_year(pd.Series([1.1, 0.001, 0.9], [1990, 1991, 1992]))
    assert not check.passed
    assert check.detail.endswith("1991.")


def test_the_port_samples_give_the_papers_tables():
    samples = pd.read_csv(reference("gulf-2004/gulf/port_samples.csv.gz"))
    growth = yearly_growth(pd.RangeIndex(1964, 2005), samples=samples, **RULES)
    table_4 = pd.read_csv(ROOT / "data/gulf/growth.csv", index_col="year")
    table_3 = pd.read_csv(ROOT / "data/gulf/weight_length.csv", index_col="year").loc[:1996]
    years = [1972, 1980, 1985, 1990, 1996]
    for name, tolerance in (("linf_mm", 1), ("k", 0.025)):
        ours = growth.length_curves.loc[years, name]
        np.testing.assert_allclose(ours, table_4.loc[years, name], atol=tolerance)
    for name, tolerance in (("ln_a", 0.06), ("b", 0.06), ("mse", 0.001)):
        np.testing.assert_allclose(
            growth.weight_curves.loc[:1996, name], table_3[name], atol=tolerance
        )
    assert growth.passed
    assert growth.borrowed_years == [1997]
    # No year's curve strays from what was measured, whatever its parameters.
    measured = samples.query("age == 2").groupby("year")["fork_length_mm"].mean()
    fitted = growth.length(AGES, time_of_year=0.55).loc[measured.index, 2]
    np.testing.assert_allclose(fitted, measured, rtol=0.05)
