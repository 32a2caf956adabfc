"""What taking q as constant does to F (Atran 1986, equations 5 and 6).

    F = q f            with q constant
    F = a N^-b f       with q following abundance

q and a are each set so that F has the same total as the VPA's. The two then differ only in how they
share it among years, and a line fitted to logs brings no bias of its own.
"""

import numpy as np
import pandas as pd

from menhaden.models.catchability.density import DensityFits

VPA, CONSTANT, VARYING = "VPA", "Constant q", "q = aN⁻ᵇ"


def f_from_effort(f: pd.Series, effort: pd.Series, numbers: pd.Series, b: float) -> pd.DataFrame:
    """The VPA's F beside the two that effort predicts, and N, wherever all three are known."""
    known = pd.DataFrame({"f": f, "effort": effort, "numbers": numbers}).dropna()
    relative = known["numbers"] / known["numbers"].median()
    shapes = {VPA: known["f"], CONSTANT: known["effort"], VARYING: known["effort"] * relative**-b}
    frame = pd.DataFrame(shapes)
    return (frame * known["f"].sum() / frame.sum()).assign(numbers=known["numbers"])


def mid_season_f(fits: DensityFits) -> dict[int, pd.DataFrame]:
    """For each age with a pooled line, ``f_from_effort`` summed over each year's mid-season."""
    vpa, by_age = fits.vpa, {}
    for age, b in fits.pooled["b"].items():
        f = vpa.f[age][fits.window[age]]
        years = f_from_effort(f, vpa.effort, vpa.mean_numbers[age], b).groupby("year")
        by_age[age] = years.sum().assign(numbers=years["numbers"].mean())
    return by_age


def f_errors(yearly: pd.DataFrame) -> pd.Series:
    """How far each equation is from the VPA's F, as shares of it.

    ``constant`` and ``varying`` are median absolute errors. ``scarce`` and ``plentiful`` are the
    constant q's median error in the third of years with the fewest fish, and with the most.
    """
    ordered = yearly.sort_values("numbers")
    error = ordered[[CONSTANT, VARYING]].div(ordered[VPA], axis="index") - 1
    third = int(np.ceil(len(error) / 3))
    return pd.Series(
        {
            "constant": error[CONSTANT].abs().median(),
            "varying": error[VARYING].abs().median(),
            "scarce": error[CONSTANT].iloc[:third].median(),
            "plentiful": error[CONSTANT].iloc[-third:].median(),
        }
    )
