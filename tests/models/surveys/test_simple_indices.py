"""The Gulf paper's three indices, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from menhaden.models.surveys.simple_indices import simple_indices

AREA = {1: "east", 2: "east", 3: "east", 4: "west", 5: "west"}


def test_least_squares_means_match_statsmodels_on_unbalanced_tows():
    rng = np.random.default_rng(3)
    tows = pd.DataFrame(
        {
            "year": rng.integers(1990, 1994, 300),
            "season": rng.choice(["spring", "summer"], 300, p=[0.8, 0.2]),
            "station": rng.choice(list(AREA), 300, p=[0.5, 0.2, 0.1, 0.1, 0.1]),
        }
    )
    tows = tows.assign(area=tows["station"].map(AREA), count=rng.poisson(tows["station"] ** 2 / 3))
    fit = smf.ols("np.log1p(count) ~ C(year) * C(season) + C(station)", tows).fit()
    levels = {name: tows[name].unique() for name in ("year", "season", "station")}
    cells = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    by_area = fit.predict(cells).groupby([cells["year"], cells["station"].map(AREA)]).mean()
    means = by_area.groupby("year").mean()

    classes = {"season": "season", "area": "area", "station": "station"}
    found = simple_indices(tows, **classes).indices
    plain = simple_indices(tows, **classes, bias_correction=False).indices
    np.testing.assert_allclose(found["least_squares"], np.expm1(means + fit.scale / 2))
    np.testing.assert_allclose(plain["least_squares"], np.expm1(means))


def test_presence_and_mean_catch():
    tows = pd.DataFrame({"year": [1, 1, 2, 2], "count": [0, 6, 4, 12], "hours": [1, 1, 2, 4]})
    found = simple_indices(tows).indices
    assert found["presence"].tolist() == [0.5, 1]
    assert found["mean_catch"].tolist() == [3, 8]
    assert simple_indices(tows, effort="hours").indices["mean_catch"].tolist() == pytest.approx(
        [6, 5]
    )


def test_years_that_share_no_station_cannot_be_compared():
    tows = pd.DataFrame({"year": [1, 1, 2, 2], "station": list("aabb"), "count": [1, 2, 3, 4]})
    found = simple_indices(tows, station="station")
    assert found.indices["least_squares"].isna().all()
    assert not found.passed
