"""Conn's index against a known truth, and a Gibbs sampler that shares none of its algebra."""

import numpy as np
import pandas as pd
import pytest

import menhaden as mh

SDS = (0.1, 0.25, 0.4, 0.7)


def simulate(seed, sds=SDS, years=25):
    """Surveys in their own units, the last starting late, and the centred log of the truth."""
    rng = np.random.default_rng(seed)
    truth = rng.normal(0, 0.6, years)
    cvs = rng.uniform(0.1, 0.4, (years, len(sds)))
    noise = rng.normal(0, np.sqrt(np.log1p(cvs**2) + np.square(sds)))
    values = np.exp(truth[:, None] + 2 * np.arange(len(sds)) + noise)
    values[: years // 3, -1] = values[-3:, 0] = np.nan
    labels = {"index": range(1980, 1980 + years), "columns": list("ABCDEFGHIJKL")[: len(sds)]}
    return pd.DataFrame(values, **labels), pd.DataFrame(cvs, **labels), truth - truth.mean()


def centred(fit):
    logs = np.log(fit.by_year[["index", "lower", "upper"]])
    return logs - logs["index"].mean()


def failed(fit):
    return {check.name: check.detail for check in fit.checks if not check.passed}


def gibbs(indices, cvs, chains=400, steps=500):
    rng = np.random.default_rng(1)
    seen, y = indices.notna().to_numpy(), np.nan_to_num(np.log(indices.to_numpy()))
    sampling = np.log1p(cvs.to_numpy() ** 2)
    sd, scale = np.full((chains, 1, y.shape[1]), 0.4), y.sum(0) / seen.sum(0)
    trends, sds = [], []

    def normal_mean(values, axis):
        w = seen / (sampling + sd**2)
        total = w.sum(axis, keepdims=True)
        return rng.normal((w * values).sum(axis, keepdims=True) / total, total**-0.5)

    def density(sd):
        v = sampling + sd**2
        return -0.5 * (seen * (np.log(v) + (y - trend - scale) ** 2 / v)).sum(1, keepdims=True)

    for _ in range(steps):
        trend = normal_mean(y - scale, 2)
        scale = normal_mean(y - trend, 1)
        tried = abs(rng.normal(sd, 0.25))
        accept = (np.log(rng.random(sd.shape)) < density(tried) - density(sd)) & (tried < 5)
        sd = np.where(accept, tried, sd)
        trends.append(trend[..., 0] - trend.mean(1))
        sds.append(sd[:, 0])
    return np.concatenate(trends[100:]), np.mean(sds[100:], axis=0)


@pytest.mark.parametrize("sds", [SDS, (0.2, 0.5)])
def test_it_agrees_with_a_gibbs_sampler(sds):
    indices, cvs, _ = simulate(0, sds, years=18)
    fit = mh.hierarchical_index(indices, cvs)
    trends, chain_sds = gibbs(indices, cvs)
    assert centred(fit)["index"].to_numpy() == pytest.approx(trends.mean(0), abs=0.015)
    assert np.sqrt(np.log1p(fit.by_year["cv"] ** 2)).to_numpy() == pytest.approx(
        trends.std(0), rel=0.03
    )
    error = chain_sds.std(0) / np.sqrt(len(chain_sds))
    error = np.hypot(error, 0.1 / np.sqrt(3500))  # The integral's own: an SD over its points.
    assert (abs(fit.process_sd - chain_sds.mean(0)) < 3 * error).all()


def test_it_recovers_a_known_trend_with_honest_intervals():
    covered, slopes, sds, errors = [], [], [], []
    for seed in range(40):
        indices, cvs, truth = simulate(seed)
        fit = mh.hierarchical_index(indices, cvs)
        assert fit.passed
        logs = centred(fit)
        covered.append((logs["lower"] < truth) & (truth < logs["upper"]))
        slopes.append(np.polyfit(truth, logs["index"], 1)[0])
        sds.append(fit.process_sd)
        plain = np.log((indices / indices.mean()).mean(axis=1))
        errors.append([np.std(logs["index"] - truth), np.std(plain - truth)])
    assert 0.93 < np.mean(covered) < 0.975
    assert np.mean(slopes) == pytest.approx(1, abs=0.03)
    quietest, *rest = np.mean(sds, axis=0)
    assert rest == pytest.approx(SDS[1:], abs=0.05)
    assert SDS[0] < quietest < rest[0]  # An SD that the data cannot tell from 0 is overstated.
    ours, averaged = np.mean(errors, axis=0)
    assert ours < averaged


def test_a_survey_with_no_process_error_does_not_take_all_the_weight():
    indices, cvs, _ = simulate(3, (0.0, 0.4, 0.4), years=12)
    fit = mh.hierarchical_index(indices, cvs * 0)
    assert fit.weights.sum() == pytest.approx(1)
    assert fit.weights.max() < 0.8
    assert fit.by_year["cv"].min() > 0.1


def test_units_do_not_matter_and_a_dozen_surveys_are_integrated_precisely():
    indices, cvs, _ = simulate(1, SDS * 3, years=40)
    fit = mh.hierarchical_index(indices, cvs)
    assert fit.passed
    other = mh.hierarchical_index(indices.assign(B=indices["B"] * 1e9).iloc[::-1, ::-1], cvs)
    pd.testing.assert_frame_equal(fit.by_year, other.by_year, rtol=0.02)
    assert fit.by_year["index"].mean() == pytest.approx(1)
    assert np.log(fit.surveys["A"] / fit.by_year["index"]).mean() == pytest.approx(0, abs=0.05)
    assert mh.plot(fit).data["index"].equals(fit.by_year["index"])
    assert fit.weights.idxmax() in mh.plot(fit, "weights").alt.split(",")[0].split()


def test_a_zero_lowers_its_year_and_many_fail_a_check():
    indices, cvs, _ = simulate(2)
    year = indices["B"].idxmax()
    gap, zero = indices.copy(), indices.copy()
    gap.loc[year, "B"], zero.loc[year, "B"] = np.nan, 0
    without, with_zero = mh.hierarchical_index(gap, cvs), mh.hierarchical_index(zero, cvs)
    assert with_zero.passed
    assert with_zero.by_year["index"][year] < without.by_year["index"][year]
    zero.loc[1990] = 0
    assert "anything: 1990" in failed(mh.hierarchical_index(zero))["Zeros do not shape the index"]


def test_surveys_that_cannot_be_compared_are_named():
    indices, cvs, _ = simulate(4, (0.2, 0.2, 0.2))
    indices.loc[1995:, ["A", "B"]] = indices.loc[:1994, "C"] = np.nan
    fit = mh.hierarchical_index(indices, cvs)
    assert list(failed(fit).values()) == [
        "Left out: C.",
        "Surveys with under 3 years beside two others: A and B.",
    ]
    assert fit.by_year.index[-1] == 1994
    with pytest.raises(mh.ModelError, match="No two surveys share 3 years"):
        mh.hierarchical_index(indices[["A", "C"]], cvs)
    with pytest.raises(mh.ModelError, match="negative values for B"):
        mh.hierarchical_index(indices.assign(B=-1.0), cvs)
    with pytest.raises(mh.ModelError, match="cvs has no column for A"):
        mh.hierarchical_index(indices, cvs[["B", "C"]])
