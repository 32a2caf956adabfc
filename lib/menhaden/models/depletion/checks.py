"""Checks on a season that is still being fished."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import Dated, window_name
from menhaden.models.numerics.diagnostics import runs_test
from menhaden.models.result import Check
from menhaden.words import listing, number, plural


def season_checks(
    fit: DepletionFit,
    windows: Sequence[Dated] | None,
    *,
    days_since_flight: int,
    lowest_q: float,
    highest_q: float,
) -> list[Check]:
    """What a manager should know before acting on a fit, beyond the fit's own checks.

    Args:
        fit: A fit to dated series.
        windows: The analyst's windows, or None where proposed ones stand in.
        days_since_flight: The oldest that the last flight may be.
        lowest_q: With ``highest_q``, the range outside which q suggests a slip of units.
    """
    days, points = fit.season.days, fit.points()
    first, last = (f"{day.day} {day:%B}" for day in days[[0, -1]])
    age = (days[-1] - points.index[-1]).days
    unseen = [
        window_name(window)
        for window in windows or ()
        if pd.Timestamp(window.end) < days[0] or pd.Timestamp(window.start) > days[-1]
    ]
    checks = [
        Check(
            "The last flight is recent",
            age <= days_since_flight,
            f"It was {plural(age, 'day')} before {last}.",
            "Fly again: the stock since then is a projection.",
        ),
        Check(
            "The analyst has set the movement windows",
            windows is not None,
            "The proposed windows stand in for them."
            if windows is None
            else f"The parameters give {plural(len(windows), 'window')}.",
            f"Review the proposal, and set the windows in params/years/{days[0].year}.yml.",
        ),
        Check(
            "Every window lies within the days modelled",
            not unseen,
            f"The model leaves out {listing(unseen)}." if unseen else "None is left out.",
            f"The data run from {first} to {last}. Check the dates.",
        ),
        replace(
            runs_test(points["residual"], what="The flights' residuals"),
            remedy="The curve misses several flights in a row. Review the windows.",
        ),
    ]
    plausible = Check(
        "The spotter's q is plausible",
        lowest_q <= fit.q <= highest_q,
        f"It is {number(fit.q, 2)}, where {lowest_q:g} to {highest_q:g} is expected.",
        "Check that landings are in lb, and flights in million lb.",
    )
    return [*checks, plausible] if fit.has_scale else checks
