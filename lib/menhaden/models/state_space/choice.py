"""``fit_stock``: the one way to either model of a stock."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Literal

from menhaden.errors import ModelError
from menhaden.models.catch_at_age import fit as catch_at_age
from menhaden.models.state_space.settings import Estimate, Random, Settings
from menhaden.models.stocks.fit import Fit
from menhaden.models.stocks.stock import Stock


def fit_stock(
    stock: Stock,
    *,
    age_weighting: catch_at_age.AgeWeighting = "dirichlet",
    jitters: int = 0,
    seed: int = 0,
    model: Literal["catch_at_age", "state_space"] | None = None,
    state_space: Settings | None = None,
    random: Sequence[Random] | None = None,
    estimate: Sequence[Estimate] | None = None,
    extra: Sequence[Callable[[Any], Any]] | None = None,
) -> Fit:
    """Fit the catch-at-age model, or the state-space one.

    Args:
        age_weighting: "dirichlet" estimates what each source's ages are worth (Thorson et al.
            2017), and "given" keeps their sample sizes. "francis" rescales those to the scatter of
            mean age (Francis 2011); the state-space model takes it as "dirichlet".
        jitters: Further searches from random starts, for the catch-at-age model, from ``seed``.
        model: By default "catch_at_age", unless any of the arguments below is given.
        state_space: That model's settings, as ``params.state_space.settings`` gives them.
        random: In place of theirs, what varies at random beside recruits and F: any of
            "survival", "selectivity", "catchability" and "m".
        estimate: With "m", one multiple of M at all ages is estimated.
        extra: Terms of your own, each a function from one year to a ``lognormal``.
    """
    given = {"random": random, "estimate": estimate, "extra": extra}
    changes: dict[str, Any] = {name: x for name, x in given.items() if x is not None}
    if model not in (None, "catch_at_age", "state_space"):
        raise ModelError(f'model is {model!r}, but must be "catch_at_age" or "state_space".')
    if model == "catch_at_age" and changes:
        raise ModelError(f'{next(iter(changes))} needs model="state_space".')
    if model == "catch_at_age" or not (model or state_space or changes):
        return catch_at_age.fit_stock(
            stock, age_weighting=age_weighting, jitters=jitters, seed=seed
        )
    from menhaden.models.state_space.fit import fit_state_space  # Only this loads CasADi.

    settings = replace(state_space or Settings(), dirichlet=age_weighting != "given", **changes)
    return fit_state_space(stock, settings)
