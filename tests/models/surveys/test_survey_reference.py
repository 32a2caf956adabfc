"""Survey fits against R's answers on four real surveys, and against statsmodels."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit

from menhaden import fit_index
from menhaden.models.surveys.selection import vuong_test
from support import reference
from tows import FORMULA, simulate

CASES = ["nj", "de", "ga", "seamap"]


@cache
def real(case, family):
    answer = pd.read_csv(reference("surveys/answers_fit.csv"), index_col="case").loc[case]
    tows = pd.read_csv(reference(f"surveys/{answer.file}"))
    tows = tows[tows.year.between(answer.first_year, answer.last_year)]
    if answer.months != "all":
        tows = tows[tows.month.isin(map(int, answer.months.split()))]
    zero = answer.zero_formula if family == "zinb" else None
    indices = pd.read_csv(reference("surveys/answers_index.csv"), index_col=["case", "year"])
    return fit_index(tows, answer.formula, family, zero), answer, indices.loc[case][family]


@pytest.mark.parametrize("case", CASES)
def test_negative_binomial_matches_glm_nb(case):
    fit, answer, index = real(case, "negative_binomial")
    assert fit.passed
    assert fit.n_tows == answer.tows
    assert fit.loglik == pytest.approx(answer.nb_loglik, abs=0.01)
    assert fit.theta == pytest.approx(answer.nb_theta, rel=1e-4)
    assert fit.index.to_dict() == pytest.approx(index.to_dict(), rel=0.005)


@pytest.mark.parametrize("case", CASES)
def test_delta_lognormal_matches_r(case):
    fit, _, index = real(case, "delta_lognormal")
    assert fit.passed
    assert fit.index.to_dict() == pytest.approx(index.to_dict(), rel=0.005)


@pytest.mark.parametrize("case", ["nj", "seamap"])
def test_zero_inflated_reaches_the_optimum_that_pscl_misses(case):
    fit, answer, index = real(case, "zinb")
    assert fit.passed
    assert fit.loglik == pytest.approx(answer.zinb_loglik, abs=0.01)
    assert fit.loglik > answer.pscl_loglik + 10
    assert fit.index.to_dict() == pytest.approx(index.to_dict(), rel=0.005)
    test = vuong_test(fit, real(case, "negative_binomial")[0])
    assert test.z == pytest.approx(answer.vuong_raw_z, abs=0.001)


@pytest.mark.parametrize("case", ["de", "ga"])
def test_degenerate_zero_parts_are_flagged(case):
    fit, answer, _ = real(case, "zinb")
    assert fit.loglik > answer.zinb_loglik - 0.01
    assert fit.degenerate
    assert not fit.usable
    assert [c.name for c in fit.checks if not c.passed] == ["The zero part is not degenerate"]


def test_delaware_beats_r_with_a_step_below_the_coldest_catch():
    """The limit is a negative binomial of the other tows, as the cold ones cost nothing."""
    fit, answer, _ = real("de", "zinb")
    tows = fit.tows[fit.tows.bot_temp_c >= fit.tows.bot_temp_c[fit.tows["count"] > 0].min()]
    assert fit.loglik > answer.zinb_loglik + 7
    assert fit.loglik == pytest.approx(
        fit_index(tows, answer.formula, "negative_binomial").loglik, abs=0.01
    )


def design(tows):
    years, regions = pd.get_dummies(tows.year), pd.get_dummies(tows.region).iloc[:, 1:]
    return np.column_stack([years, regions, tows.temp]).astype(float)


def standardised(tows, predict):
    """Mean prediction over the tows' regions, with year set and temperature at its mean."""
    x, years = design(tows), tows.year.nunique()
    x[:, -1] = tows.temp.mean()
    return [
        predict(np.column_stack([np.tile(year, (len(x), 1)), x[:, years:]])).mean()
        for year in np.eye(years)
    ]


def test_negative_binomial_with_an_offset_matches_statsmodels():
    tows = simulate("negative_binomial", effort=True)
    fit = fit_index(tows, FORMULA, "negative_binomial", offset="minutes")
    offset = np.log(tows.minutes / tows.minutes.mean())
    model = sm.NegativeBinomial(tows["count"].to_numpy(), design(tows), offset=offset.to_numpy())
    theirs = model.fit(disp=0, maxiter=500, gtol=1e-8)
    assert (fit.loglik, fit.aic) == pytest.approx((theirs.llf, -2 * theirs.llf + 20))
    assert fit.theta == pytest.approx(1 / theirs.params[-1], rel=1e-4)
    assert fit.coefficients.loc["count", "temp"].tolist() == pytest.approx(
        [theirs.params[-2], theirs.bse[-2]], rel=1e-3
    )
    assert fit.coefficients["estimate"].iloc[:6].tolist() == pytest.approx(
        theirs.params[:6], abs=1e-4
    )
    assert fit.coefficients["se"].iloc[:6].tolist() == pytest.approx(theirs.bse[:6], rel=1e-3)
    index = standardised(tows, lambda x: np.exp(x @ theirs.params[:-1]))
    assert fit.index.tolist() == pytest.approx(index, rel=1e-4)

    family = sm.families.NegativeBinomial(alpha=1 / fit.theta)
    glm = sm.GLM(tows["count"], design(tows), family, offset=offset).fit()
    null = sm.GLM(tows["count"], np.ones(len(tows)), family, offset=offset).fit()
    assert fit.deviance_explained == pytest.approx(1 - glm.deviance / null.deviance)
    assert fit.dispersion == pytest.approx(glm.pearson_chi2 / (glm.df_resid - 1), rel=1e-4)
    assert fit.fitted.tolist() == pytest.approx(glm.fittedvalues.tolist(), rel=1e-4)


def test_zero_inflated_matches_statsmodels():
    tows = simulate("zinb", per_year=150)
    tows["temp"] -= 18
    fit = fit_index(tows, FORMULA, "zinb", "temp")
    model = sm.ZeroInflatedNegativeBinomialP(
        tows["count"].to_numpy(), design(tows), sm.add_constant(tows.temp.to_numpy())
    )
    theirs = model.fit(np.r_[0, 0, np.ones(6), 0, 0, 0, 1], disp=0, maxiter=500, gtol=1e-7)
    assert theirs.mle_retvals["converged"]
    assert fit.loglik == pytest.approx(theirs.llf, abs=1e-5)
    assert fit.pointwise_loglik.tolist() == pytest.approx(model.loglikeobs(theirs.params), abs=1e-3)
    assert fit.coefficients.loc["zero", "estimate"].tolist() == pytest.approx(
        theirs.params[:2], rel=1e-3
    )
    present = expit(-theirs.params[0] - theirs.params[1] * tows.temp.mean())
    index = standardised(tows, lambda x: present * np.exp(x @ theirs.params[2:-1]))
    assert fit.index.tolist() == pytest.approx(index, rel=1e-3)


def test_delta_lognormal_matches_statsmodels():
    tows = simulate("delta_lognormal", effort=True)
    fit = fit_index(tows, FORMULA + " + offset(log(minutes))", "delta_lognormal")
    x, caught = design(tows), (tows["count"] > 0).to_numpy()
    presence = sm.GLM(caught, x, sm.families.Binomial()).fit()
    effort = (tows.minutes / tows.minutes.mean())[caught]
    size = sm.OLS(np.log(tows["count"][caught] / effort), x[caught]).fit()
    median = np.exp(size.fittedvalues) * effort
    density = stats.lognorm.logpdf(tows["count"][caught], np.sqrt(size.ssr / size.nobs), 0, median)
    assert fit.loglik == pytest.approx(presence.llf + density.sum())
    assert fit.sigma**2 == pytest.approx(size.scale)
    index = standardised(
        tows, lambda x: presence.predict(x) * np.exp(size.predict(x) + size.scale / 2)
    )
    assert fit.index.tolist() == pytest.approx(index)
    explained = [1 - presence.deviance / presence.null_deviance, size.rsquared]
    assert fit.deviance["explained"].tolist() == pytest.approx(explained)
