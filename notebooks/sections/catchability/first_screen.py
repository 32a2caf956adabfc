"""The page's summary."""

import menhaden as mh
from menhaden.words import chance, fixed

from . import findings as say


def show(
    report: mh.Report,
    fits: mh.DensityFits,
    null: mh.NullSlopes,
    tests: mh.YearTests,
    featured: int,
    gulf: mh.AnnualCatchability | mh.Unfitted | None,
    *,
    gulf_sound: bool,
    gulf_simulated: bool,
) -> None:
    """The summary, which keeps the weekly results apart from the annual one."""
    data, simulated = report.data, report.folder.is_simulated()
    plus = int(data.catch.columns[-1]) if data.plus_group else None
    source = "simulated example" if simulated else "weekly data"
    years, numbers = say.between_years(tests, "catchability", plus), []
    if null.weakens(tests, featured):
        years += (
            f" That shows little: at age {featured}, the same test finds a difference in "
            f"{chance(null.false_alarms[featured])} of trials in which catchability never changed."
        )
    text, dates = [years], None
    if not fits.pooled.empty:
        truth = say.against_truth(fits, data.true_b, featured)
        text.insert(0, f"{say.against_null(fits, null, featured)} {truth}".strip())
        b, by_method = (fixed(null.pooled.loc[featured, key], 2) for key in ("b", "median"))
        label = f"Rise in catchability as fish thin out (b), age {featured}"
        numbers += [
            mh.KeyNumber(label, b, "", source),
            mh.KeyNumber("b if catchability never changed", by_method, "", source),
        ]
        if truth:
            within = fixed(fits.within.loc[featured, "b"], 2)
            note = f"{source}; true value {fixed(data.true_b[featured], 2)}"
            numbers.append(mh.KeyNumber("b within a season", within, "", note))
    text = [f"{source.capitalize()}. {each}" for each in text]
    if gulf:
        source = "simulated data" if gulf_simulated else "real data"
        text.append(f"{source.capitalize()}. {say.annual(gulf, gulf_sound)}")
        last = gulf.by_year.index[-1]
        dates = f"The weekly data end in {data.last_year}, and the Gulf data in {last}."
        if gulf_sound:
            label = "The same slope b for Gulf menhaden"
            numbers.append(mh.KeyNumber(label, fixed(gulf.b, 2), "", source))
            if gulf.is_clear and gulf.b > 0:
                text[-1] += " Errors in its estimated stock sizes could account for part of that."
    report.summary(
        status="Simulated example. " * simulated + say.headline(null, plus),
        text=[
            "Catchability is the share of the stock that a unit of fishing takes. If it rises as "
            "fish thin out, catch rates hide a decline. The number b measures this: at 0 catch "
            "rates fall in step with the stock, and at 1 they do not fall at all. Brackets hold "
            "95% limits.",
            *text,
        ],
        numbers=numbers,
        figure=None if fits.pooled.empty else "null_slopes",
        vintage=dates,
    )
