"""A depletion season with a known truth, worked out day by day without the library."""

import numpy as np
import pandas as pd

DAYS = pd.date_range("2011-05-02", periods=84, name="date")
INITIAL, RECRUITMENT, Q, G = 5.0, 0.4, 0.7, 0.9992
EXPLOITABLE = INITIAL + 10 * RECRUITMENT
CATCH = pd.Series(0.08 * (DAYS.day_of_week < 5), DAYS)
MOVEMENT = pd.Series(np.repeat([0, 1, 0, -1, 0], [20, 10, 25, 5, 24]), DAYS, dtype=float)


def biomass(initial=INITIAL, recruitment=RECRUITMENT, catch=CATCH, movement=MOVEMENT):
    path = [initial]
    for caught, moved in zip(catch.tolist()[:-1], movement.tolist()[1:], strict=True):
        path.append(G * (path[-1] - caught) + recruitment * moved)
    return pd.Series(path, catch.index)


def observe(sd=0.0, seed=0, exponent=1.0):
    """The arguments of fit_depletion, with a flight every other day."""
    rng, stock = np.random.default_rng(seed), biomass()
    cpue = 3 * stock**exponent * rng.lognormal(0, sd * 2**0.5, len(DAYS))
    return {
        "catch": CATCH,
        "index": (Q * stock * rng.lognormal(0, sd, len(DAYS)))[::2],
        "movement": MOVEMENT,
        "survival_growth": G,
        "cpue": cpue[CATCH > 0],
    }
