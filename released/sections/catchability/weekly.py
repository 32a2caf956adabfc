"""The weekly sections. Each shows results that the notebook has worked out."""

import pandas as pd

import menhaden as mh
from menhaden.words import number, percent, plural, span

from ..stocks.stock_tables import label_ages
from . import findings as say
from . import tables

_RULES = {
    "last_week": "the last week's F is the annual F divided by the number of weeks with a catch",
    "season_total": "the weekly Fs are made to sum to the annual F",
}
_THESIS_TABLES = {"q": ("catchability", 30), "residual": ("residual catchability", 31)}


class Sections:
    """Shows each step on ``report``, beside the tables of the ``thesis``."""

    def __init__(self, report: mh.Report, thesis: pd.DataFrame) -> None:
        self._report, self._thesis = report, thesis
        self._params, self._data = report.params, report.data
        ages = self._data.catch.columns
        self._name = tables.age_namer(ages, self._data.plus_group)
        self._plus = int(ages[-1]) if self._data.plus_group else None

    def vpa(self, vpa: mh.WeeklyVpa) -> None:
        """What the data are, how each season was started, and how well that worked."""
        report, years = self._report, vpa.annual_f.index
        if report.folder.is_simulated():
            report.note(
                "**The weekly data are simulated**, because the thesis's were never published. "
                "Every weekly result below shows the method at work, and says nothing about real "
                "menhaden. Where the thesis's tables stand alongside, they come from other data.",
                tone="caution",
            )
        report.check(vpa, "Weekly VPA")
        report.text(
            "The data cover {count}, {years}. To start each season, {rule}.",
            count=plural(len(years), "fishing year"),
            years=span(years[0], years[-1]),
            rule=_RULES[vpa.terminal],
        )
        report.table(
            "weekly_summary",
            self._by_age(vpa.summary()),
            caption=f"Years and weeks with an estimate of q (per {self._params.effort_unit}). The "
            "ratio is a median over years: above 1, the VPA finds too few fish and too high a q.",
            formats={"Median q": number},
            digits=2,
            csv=vpa.summary(),
        )
        given = self._data.annual_f.reindex_like(vpa.annual_f) > 0
        caption = "The annual F that starts each age's season."
        if borrowed := (vpa.annual_f.notna() & ~given).sum().sum():
            caption += (
                f" For {plural(borrowed, 'season')} none was given, so it is the age's mean over "
                "the years, or the F of the oldest age given."
            )
        report.table("annual_f", self._across(vpa.annual_f), caption, digits=2, fold=True)

    def seasons(self, fits: mh.DensityFits, featured: int) -> None:
        """Catchability by week, and every weekly estimate."""
        vpa, finding = fits.vpa, say.seasons(fits, featured)
        if vpa.q.count().any():
            self._report.figure(
                "seasonal_q",
                mh.plot(vpa, name=self._name, unit=self._params.effort_unit),
                self._across(vpa.seasonal_q),
                caption=f"Catchability by week (the thesis's Figures 1–4). {finding} Single "
                "values far above the mean are off the scale.",
                alt=f"Mean catchability by week for each age. {finding}",
            )
        self._report.table(
            "weekly_estimates",
            self._across(vpa.numbers.groupby("year").first()),
            csv=tables.weekly_values(fits),
            caption="Millions of fish alive at each age's first catch of the year. The CSV has "
            "every week's numbers, F, q and residual (the thesis's Tables 2–19 and 21–29).",
            digits=1,
            fold=True,
        )

    def window(self) -> None:
        """Which weeks count as mid-season."""
        window = self._params.window
        self._report.text(
            "Mid-season leaves out the first {start} and last {end} of the weeks from an age's "
            "first catch to its last{fixed}. The thesis chose its weeks by eye.",
            start=percent(window.trim_start),
            end=percent(window.trim_end),
            fixed=f", except at {say.ages(window.weeks)}, where they are set"
            if window.weeks
            else "",
        )

    def slopes(self, fits: mh.DensityFits, other: mh.DensityFits, featured: int) -> None:
        """The regressions, with the slopes of ``other``, which used the second terminal rule."""
        self._report.check(fits, "Regressions")
        self._untestable(fits.untestable)
        if not fits.pooled.empty:
            self._report.figure(
                "q_on_abundance",
                mh.plot(
                    fits,
                    name=self._name,
                    unit=self._params.effort_unit,
                    xlabel="Fish alive (millions)",
                ),
                caption="Mid-season catchability against abundance, on log scales.",
                alt=f"Catchability against abundance for each age. At age {featured} the pooled b "
                f"is {tables.interval(fits.pooled.loc[featured])}.",
            )
            self._table(
                "slopes",
                tables.slopes(fits, other),
                "The slope b. Intervals allow for the weeks of one year sharing its errors. By "
                f"the other rule, {_RULES[other.vpa.terminal]}; a slope that moves with the rule "
                f"is not to be trusted. {say.against_truth(fits, self._data.true_b, featured)}",
            )
        if len(fits.yearly):
            self._table(
                "slopes_by_year",
                tables.yearly_slopes(fits),
                "The line for each age and year, with N in millions. Where N falls little, b is "
                "barely determined. These intervals take the VPA's numbers as exact.",
                fold=True,
            )
        self._report.table(
            "slopes_beside_thesis",
            **tables.slopes_beside_thesis(fits, self._thesis),
            caption="The pooled lines beside Tables 20 and 32 of Atran (1986), which come from "
            "different data. Here N is in fish, and the correlation r is over all weeks. The "
            f"thesis's slope of {number(self._thesis.loc[0, 'b'])} at age 0 is not credible.",
        )

    def null(
        self, fits: mh.DensityFits, null: mh.NullSlopes, featured: int, annual_f_cv: float
    ) -> None:
        """Each slope beside what a constant q gives."""
        if fits.pooled.empty:
            self._report.text("No age has a slope to compare.")
            return
        finding = say.against_null(fits, null, featured)
        self._report.check(null, "Constant-q simulations")
        self._report.text(
            "{finding} The estimate is above its simulated range, with an interval clear of zero, "
            "at {steeper}. The ranges are a yardstick, not a bias to subtract. They assume a CV "
            "of {cv} in each annual F; a larger error would widen them and tend to raise them.",
            finding=finding,
            steeper=say.ages(null.steeper, self._plus),
            cv=percent(annual_f_cv),
        )
        self._report.figure(
            "null_slopes",
            mh.plot(null, fits=fits, name=self._name),
            caption="The pooled slope at each age, beside what a constant catchability would give.",
            alt=finding,
        )
        self._table(
            "null_ranges",
            tables.null_slopes(null),
            f"Slopes from {plural(self._params.bootstrap, 'simulation')} with a constant q: the "
            "median and 95% range. Catch error is on the log scale.",
        )

    def tests(self, tests: mh.YearTests, of: str) -> None:
        """The tests of "q" or "residual", and bars for the ages whose years differ."""
        report, (what, printed) = self._report, _THESIS_TABLES[of]
        finding = say.between_years(tests, what, self._plus)
        report.check(tests, f"Tests of {what}")
        report.text("{finding} {gaps}", finding=finding, gaps=say.only_with_gaps(tests, self._plus))
        report.table(
            f"friedman_{of}",
            **tables.rank_tests(tests, self._thesis, of),
            caption=f"Tests of {what} between years, beside Table {printed} of Atran (1986), "
            f"which comes from different data. A p below {tests.alpha:g} counts as a difference.",
        )
        if tests.skillings_mack:
            used, caption = (
                tables.blocks_used(tests),
                f"The weeks and years in each test of {what}.",
            )
            self._table(f"blocks_{of}", {"frame": used, "csv": used}, caption, fold=True)
        self._untestable(tests.untestable)
        if tests.differing:
            report.figure(
                f"comparisons_{of}",
                mh.plot(tests, name=self._name),
                caption=f"Years in order of {what}. Two years under one bar do not differ at the "
                f"{percent(tests.alpha)} level, allowing for all the pairs compared.",
                alt=f"Bars over the ordered years. {finding}",
            )

    def false_alarms(self, null: mh.NullSlopes) -> None:
        """How often the test between years fires when q is constant."""
        if len(null.false_alarms):
            self._report.note(
                "The test takes weeks to be independent, but an error in a year's starting F "
                "moves all of its weeks together. {rates} Where that is far above {alpha}, a "
                "small p does not show that catchability changed.",
                tone="caution",
                rates=say.false_alarms(null),
                alpha=percent(self._params.alpha),
            )

    def constant_q(self, f_by_age: dict[int, pd.DataFrame], featured: int) -> None:
        """F from effort against the VPA's."""
        if not f_by_age:
            self._report.text("No age has a line to compare with a constant q.")
            return
        f = f_by_age[featured]
        show_f(self._report, "f_from_effort", f, f"F at age {featured}", "F over the mid-season")
        self._table(
            "f_errors",
            tables.errors_in_f(f_by_age, "age"),
            "Mid-season F from effort, against the VPA's: medians over years. Fish are scarce in "
            "the third of years with the fewest, and plentiful in the third with the most.",
        )

    def _table(self, name: str, table: tables.Table, caption: str, fold: bool = False) -> None:
        frame = self._by_age(table["frame"])
        self._report.table(name, frame, caption, csv=table["csv"], fold=fold)

    def _by_age(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.rename(index=lambda age: f"{age}{'+' * (age == self._plus)}", level=0)

    def _across(self, frame: pd.DataFrame) -> pd.DataFrame:
        return label_ages(frame, self._data.plus_group)

    def _untestable(self, reasons: dict[int, str]) -> None:
        for age, why in reasons.items():
            self._report.note("**{age} is untestable.** {why}", age=self._name(age), why=why)


def show_f(
    report: mh.Report,
    name: str,
    f: pd.DataFrame,
    what: str,
    label: str,
    simulated: bool | None = None,
) -> None:
    """The three estimates of ``f_from_effort`` by year."""
    report.figure(
        name,
        mh.plot(f.drop(columns="numbers"), ylabel=label),
        f,
        caption=f"{what}. {say.constant_q(f)}",
        alt=f"Three estimates of F by year. {say.constant_q(f)}",
        simulated=simulated,
    )
