"""From a recipe's model to the one behind its index: AIC, then the test of the other family."""

from dataclasses import dataclass

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.result import Check, Result
from menhaden.models.surveys.index import IndexFit, fit_index
from menhaden.models.surveys.selection import Selection, Vuong, select_by_aic, vuong_test


@dataclass(frozen=True, eq=False)
class ChosenModel(Result):
    """The fit that gives the index, and the comparisons behind it.

    Attributes:
        asked: The fit of the family that was asked for. It is ``fit`` unless that fell back.
        zero_inflated: The first model in ``vuong``; None for the delta-lognormal.
    """

    fit: IndexFit
    asked: IndexFit
    selection: Selection | None
    zero_inflated: IndexFit | None
    vuong: Vuong | None
    checks: tuple[Check, ...]

    def summary(self) -> pd.DataFrame:
        """The index by year."""
        return self.fit.summary()


def choose_model(
    tows: pd.DataFrame,
    formula: str,
    family: str,
    zero_formula: str | None = None,
    *,
    offset: str | None = None,
    select: bool = False,
    fall_back: bool = True,
) -> ChosenModel:
    """Fit a model, given as to ``fit_index``, and compare it with its rivals (ASMFC 2014).

    A count model is tested against the other count family with the same terms. The test informs
    the reader, and never changes the family. For a negative binomial, ``zero_formula`` is the
    rival's zero part. Every tow must have every covariate, so that all fits share their tows.

    Args:
        select: Whether to take the nested model with the lowest AIC.
        fall_back: Whether a zero-inflated fit that is not usable gives way to the negative
            binomial, with a failed check that says so.
    """
    if tows.empty:
        raise ModelError("The filters leave no tows.")

    def fitted(family: str) -> tuple[IndexFit, Selection | None]:
        if not select:
            return fit_index(tows, formula, family, zero_formula, offset=offset), None
        selection = select_by_aic(tows, formula, family, zero_formula, offset=offset)
        return selection.best, selection

    asked, selection = fitted(family)
    if family == "delta_lognormal":
        return ChosenModel(asked, asked, selection, None, None, asked.checks)
    if family == "zinb" and not asked.usable and fall_back:
        plain, choice = fitted("negative_binomial")
        if plain.usable:
            checks = (_fell_back(asked), *plain.checks)
            return ChosenModel(plain, asked, choice, asked, None, checks)
    try:
        other = "zinb" if family == "negative_binomial" else "negative_binomial"
        rival = fit_index(tows, asked.formula, other, zero_formula)
    except ModelError:  # The index does not depend on the rival.
        return ChosenModel(asked, asked, selection, None, None, asked.checks)
    inflated, plain = (asked, rival) if family == "zinb" else (rival, asked)
    vuong = vuong_test(inflated, plain) if inflated.usable and plain.usable else None
    return ChosenModel(asked, asked, selection, inflated, vuong, asked.checks)


def _fell_back(asked: IndexFit) -> Check:
    return Check(
        "The zero-inflated model is usable",
        False,
        f"{asked.why_unusable} The index is from the negative binomial instead.",
        action="Set the recipe's family to negative_binomial, or simplify its zero_formula.",
        id="zero_inflated_usable",
    )
