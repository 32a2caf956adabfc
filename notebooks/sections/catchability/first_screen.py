"""The page's summary."""

import menhaden as mh
from menhaden.words import chance, fixed

from . import findings as say
from .annual import GulfRegression


def show_first_screen(
    report: mh.Report,
    fits: mh.DensityFits,
    null: mh.NullSlopes,
    tests: mh.YearTests,
    featured: int,
    gulf: GulfRegression | None,
) -> None:
    """The summary, which keeps the weekly results apart from the annual one."""
    data, simulated = report.data, report.folder.is_simulated()
    plus = int(data.catch.columns[-1]) if data.plus_group else None
    source = "simulated example" if simulated else "weekly data"
    weekly, numbers = say.between_years(tests, "catchability", plus), []
    if null.weakens(tests, featured):
        weekly += (
            f" That is weak evidence: at age {featured} the test also finds a difference in "
            f"{chance(null.false_alarms[featured])} of simulations with a constant q."
        )
    if not fits.pooled.empty:
        weekly = f"{say.against_null(fits, null, featured)} {weekly}"
        b, by_method = (fixed(null.pooled.loc[featured, key], 2) for key in ("b", "median"))
        numbers += [
            mh.KeyNumber(
                f"Rise in catchability as fish thin out (b), age {featured}", b, "", source
            ),
            mh.KeyNumber("b from the method alone", by_method, "", source),
        ]
    text, dates = [f"{source.capitalize()}. {weekly}"], None
    if gulf is not None:
        caveat = " Errors in its stock sizes would push b towards 1." * gulf.sound
        text.append(f"{gulf.source.capitalize()}. {gulf.finding}{caveat}")
        last = gulf.fit.by_year.index[-1]
        dates = f"The weekly data end in {data.last_year}, and the Gulf data in {last}."
        if gulf.sound:
            numbers.append(
                mh.KeyNumber(
                    "The same slope b for Gulf menhaden", fixed(gulf.fit.b, 2), "", gulf.source
                )
            )
    report.summary(
        status="Simulated example. " * simulated + say.headline(null, plus),
        text=[
            "Catchability q is the share of the stock that a unit of effort takes. A slope b of 0 "
            "means that it is constant; at 1, catch rates stay level however far the stock falls. "
            "Brackets hold 95% limits.",
            *text,
        ],
        numbers=numbers,
        figure=None if fits.pooled.empty else "null_slopes",
        vintage=dates,
    )
