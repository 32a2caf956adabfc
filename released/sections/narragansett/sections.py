"""The bulletin's figures and tables, each passed through its confidentiality rules."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

import menhaden as mh
from menhaden.words import listing, number, percent, plural

from . import bulletin, figures, tables
from .bulletin import UNIT, between, day
from .disclosure import Disclosure

_QUOTED = "Real flights, rebuilt landings and windows"


class Sections:
    """Shows a season's results on ``report``. The policy cap is ``policy`` of the biomass."""

    def __init__(self, report: mh.Report, policy: float) -> None:
        self._report, self._params, self._data = report, report.params, report.data
        self._secret = self._params.confidential
        self.disclosure = Disclosure(self._secret, self._params.confidential_step, policy)
        self._figure = partial(report.figure, simulated=self._data.is_example)
        self._q = "CPUE q" if self._data.on_cpue else "Spotter q"

    def _table(self, name: str, frame: pd.DataFrame, **options: Any) -> None:
        main = {"Spotter q": self._q}
        frame, simulated = frame.rename(index=main, columns=main), self._data.is_example
        self._report.table(name, frame, simulated=simulated, formats=tables.FORMATS, **options)

    def confidentiality(self) -> None:
        """Say what is withheld, if anything is."""
        if self._secret:
            self._report.note(
                "**Landings are confidential.** They are shown by week on a relative scale, "
                "rounded up to the next {step}. Fitted curves are coarsened to match, and catch "
                "rates, residuals and daily biomass are withheld. The status comes from the exact "
                "figures.",
                step=percent(self.disclosure.step),
            )

    def windows(self, movements: Mapping[str, pd.Series]) -> None:
        """Each set of windows, under the trap catch."""
        traps = self._data.traps
        traps = None if traps is None else self.disclosure.relative(traps)
        label = "Trap catch (% of largest)" if self._secret else "Trap catch (lb)"
        listed = tables.windows_table(movements)
        if movements and (len(listed) or traps is not None):
            counts = (f"{n}: {plural(sum(listed.index == n), 'window')}" for n in movements)
            self._figure(
                "movement",
                figures.windows(movements, traps, label),
                pd.DataFrame({**movements} | ({} if traps is None else {label: traps})),
                caption=f"Movement windows{'' if traps is None else ', under the trap catch'}.",
                alt=listing(counts),
            )
        if len(listed):
            self._table("windows", listed, caption="The windows, within the days modelled.")
        else:
            self._report.text("No window falls within these days.")
        if traps is None:
            self._report.absent(f"{self._report.year}/traps.csv", "Trap catches")

    def movement_runs(self, runs: pd.DataFrame) -> None:
        """The refits under each account of movement."""
        self._table(
            "movement_runs",
            self.disclosure.rounded(tables.runs_table(runs)),
            caption="The model under each account of movement. Proposed windows are chosen to "
            "fit, so a smaller sum of squares does not show that they are right.",
            missing="no estimate",
        )

    def flights(self, fit: mh.DepletionFit | mh.Unfitted | None, movement: pd.Series) -> None:
        """The flights and any fitted curve."""
        data = self._data
        if fit and fit.on_cpue:
            self._catch_rates(fit)
            return
        if data.flights.empty:
            self._report.text("There are no flights yet.")
            return
        series = {"Simulated flights" if "flights" in data.simulated else "Flights": data.flights}
        caption = f"The pilot's estimates from {plural(len(data.flights), 'flight')}"
        caption += ", and the fitted index." if fit else "."
        if data.quoted_flights is not None:
            series["Real flights quoted in the paper"] = data.quoted_flights
            caption += " The quoted flights take no part in this fit."
        curve = self.disclosure.expected_index(fit) if fit else None
        self._figure(
            "spotter_index",
            *figures.flights(pd.DataFrame(series), curve, movement),
            caption=caption,
            alt=f"The spotter index by day. Its highest is {number(data.flights.max())} {UNIT}.",
        )

    def _catch_rates(self, fit: mh.DepletionFit) -> None:
        why = bulletin.without_flights(len(self._data.flights))
        self._report.note("{why}", tone="caution", why=why)
        if self._secret:
            return
        curve = fit.expected_index**self._params.model.cpue.exponent
        points = self._data.cpue.to_frame("Catch per set")
        self._figure(
            "catch_rates",
            *figures.flights(points, curve, fit.movement, "Catch per set (1,000 lb)"),
            caption=f"Catch per set on {plural(len(points), 'day')}, and the fitted curve.",
            alt=f"Catch per set by day. Its highest is {number(1e3 * self._data.cpue.max())} lb.",
        )

    def stock(self, fit: mh.DepletionFit) -> None:
        """The biomass of a fit that has a scale, in words and by day."""
        biomass, truth = fit.biomass, self._data.truth.get("exploitable_biomass")
        arrivals = f"plus {plural(fit.days_of_arrival, 'day')} of arrivals"
        arrivals += f" at {number(fit.recruitment)} {UNIT} a day"
        self._report.text(
            "{bay} held {first} million lb on {start} and {last} on {end}, with a peak of {peak} "
            "on {peak_day}. {pilot}Exploitable biomass is the "
            "starting stock {arrivals}: **{total} million lb**.{truth}",
            bay="In this simulated example, the Bay" if self._data.is_example else "The Bay",
            first=number(fit.initial_biomass),
            start=day(biomass.index[0]),
            last=self.disclosure.biomass(biomass.iloc[-1], fit),
            end=day(biomass.index[-1]),
            peak=self.disclosure.biomass(biomass.max(), fit),
            peak_day=day(biomass.idxmax()),
            pilot="" if fit.on_cpue else f"The pilot reports {percent(fit.q)} of the biomass. ",
            arrivals=arrivals if fit.days_of_arrival else "alone",
            total=number(fit.exploitable_biomass),
            truth=f" The true value is {number(truth)}." if truth else "",
        )
        if late := bulletin.late_arrivals(fit):
            self._report.note("{late}", tone="caution", late=late)
        if not self._secret:
            caption = f"The fitted stock at the start of each day, in {UNIT}."
            self._table("daily_biomass", tables.daily_table(fit), caption=caption, digits=3)

    def residuals(self, fit: mh.DepletionFit) -> None:
        """Each index's residuals. With the flights, they would give the fitted curve exactly."""
        if self._secret:
            return
        season = fit.season
        weights = (f"{season.weight[part][0]:g} for {name}" for name, part in season.series.items())
        caption = "Residuals."
        caption += f" The weights in the fit are {listing(weights)}." * (len(season.series) > 1)
        self._figure("residuals", mh.plot(fit, "residuals"), caption=caption)

    def landings(self, caps: Mapping[str, mh.Cap], wide: mh.DepletionBootstrap | None) -> None:
        """Cumulative landings under any caps, of which the first is the policy's."""
        data, cap = self._data, next(iter(caps.values()), None)
        if cap is None and not data.catch.any():
            self._report.text("Nothing has been landed.")
            return
        cumulative = self.disclosure.cumulative(data.catch, cap)
        unit = ("% of the cap" if cap else "% of the total") if self._secret else UNIT
        scale = 100 / cap.allowable if cap and self._secret else 1
        levels = {f"{name}, {percent(c.rate)}": scale * c.allowable for name, c in caps.items()}
        band, landed, when = None, "Cumulative landings.", ""
        if cap and wide:
            low, high = wide.interval()
            band = (scale * cap.rate * low, scale * cap.rate * high)
            landed = f"Landings are {self.disclosure.used(cap)} of the policy cap"
            landed += "." if self._secret else f", at {number(cap.landed)} {UNIT}."
            when = f" The caps are as estimated on {day(data.days[-1])}."
        self._figure(
            "landings",
            figures.landings(cumulative, levels, band, f"Landings ({unit})"),
            cumulative.to_frame(f"Cumulative landings ({unit})"),
            caption=landed + when,
            alt=f"Landings accumulating from {day(data.days[0])} to {day(data.days[-1])}. {landed}",
        )

    def limits(
        self, caps: Mapping[str, mh.Cap], bootstraps: Mapping[str, mh.DepletionBootstrap]
    ) -> None:
        """Each limit's harvest, and how much of it is left by the last of the bootstraps."""
        params, fleet, (*_, wide) = self._params, self._params.fleet, bootstraps.values()
        self._table(
            "limits",
            tables.limits_table(caps, wide, params, self.disclosure),
            caption="Each limit. Weeks left run until the chance that it is passed reaches "
            f"{percent(params.limits.near_chance)}, with {plural(fleet.vessels, 'vessel')} at the "
            f"daily limit, {plural(fleet.days_a_week, 'day')} a week."
            + " All rest on landings that are rounded up."
            * self._secret,
        )

    def bootstraps(
        self,
        bootstraps: Mapping[str, mh.DepletionBootstrap],
        fit: mh.DepletionFit,
        rates: Mapping[str, float],
    ) -> None:
        """The intervals, the spread of biomass, and the paper's Table 2 for each bootstrap."""
        self._table(
            "intervals",
            tables.intervals_table(bootstraps, fit, self._data.truth),
            caption=f"95% intervals, from {plural(self._params.bootstrap, 'replicate')} of each "
            "bootstrap. An uncertain window's ends may each be "
            f"{plural(self._params.model.window_days, 'day')} out.",
        )
        self._figure(
            "bootstrap_biomass",
            mh.plot(bootstraps, xlabel=tables.EXPLOITABLE),
            caption="Exploitable biomass in each bootstrap. The far upper tail is not drawn.",
            alt=listing(f"{k}: {between(*b.interval())} {UNIT}" for k, b in bootstraps.items()),
        )
        for kind, bootstrap in bootstraps.items():
            self._report.check(bootstrap, f"Bootstrap, {kind.lower()}")
            self._table(
                f"bootstrap_{kind.split()[-1]}",
                tables.bootstrap_table(bootstrap, rates, self.disclosure),
                caption=f"Estimates and their bootstrap, {kind.lower()}. "
                + bulletin.bootstrap_notes(bootstrap, self._secret),
                fold=True,
            )

    def profile(self, fit: mh.DepletionFit) -> None:
        """The likelihood profile of q."""
        figure = mh.plot(fit, "profile", xlabel=self._q, ylabel=figures.BIOMASS)
        figure.data = self.disclosure.rounded(figure.data)
        found = f"The 95% interval of q is {between(*fit.profile().interval)}"
        caption = f"The fit at each value of q. {found}, with the windows fixed."
        self._figure("profile", figure, caption=caption)

    def runs(self, name: str, runs: pd.DataFrame, what: str, xlabel: str) -> None:
        """Exploitable biomass across a set of refits; one line if none of them gives any."""
        runs = self.disclosure.rounded(runs)
        text = f"Sensitivity to {what}. {bulletin.spread(runs)}"
        if runs["exploitable_biomass"].notna().any():
            self._figure(name, figures.runs(runs, xlabel), runs, caption=text, alt=text)
        else:
            self._report.text("{text}", text=text)

    def closed_stretches(self, stretches: pd.DataFrame) -> None:
        """The Leslie and DeLury estimates."""
        if stretches.empty:
            self._report.text("This needs five days of landings with known sets between windows.")
            return
        self._table(
            "closed_population",
            tables.closed_table(stretches, self.disclosure),
            caption=f"Biomass at the start of each stretch without movement, in {UNIT}.",
            missing="no estimate",
        )

    def quoted_fit(self, fit: mh.DepletionFit) -> None:
        """The fit to the flights that the paper quotes, none of which is simulated."""
        points = self._data.quoted_flights.to_frame("Quoted flights")
        curve = self.disclosure.expected_index(fit)
        self._report.figure(
            "quoted_index",
            *figures.flights(points, curve, fit.movement),
            caption=f"{_QUOTED}: the fit to {plural(len(points), 'flight')}.",
            alt=f"The quoted flights and their fitted curve, with q of {number(fit.q)}.",
            simulated=False,
        )

    def quoted_spread(
        self,
        fit: mh.DepletionFit,
        bootstraps: Mapping[str, mh.DepletionBootstrap],
        runs: pd.DataFrame,
    ) -> None:
        """That fit's intervals, and its answer to the length of the windows."""
        table = partial(self._report.table, simulated=False)
        caption = f"{_QUOTED}: estimates and 95% intervals."
        table("quoted_intervals", tables.intervals_table(bootstraps, fit), caption)
        table(
            "quoted_window_length",
            self.disclosure.rounded(tables.runs_table(runs)),
            caption=f"{_QUOTED}: every window made longer or shorter. {bulletin.spread(runs)}",
            missing="no estimate",
        )

    def quoted(self, fit: mh.DepletionFit | mh.Unfitted) -> None:
        """What the run on the quoted flights is, and its fit."""
        self._report.text(
            "## The real flights alone\n\nThe paper's text quotes a few of the real flights. This "
            "run fits those alone. **Its landings and windows are rebuilt from the text, not "
            "recorded**, so it shows how much so few flights can say, and is not an assessment "
            "of the season."
        )
        if why := bulletin.why_no_biomass(fit):
            self._report.note("This run gives no biomass. {why}", why=why)
        if fit:
            self.quoted_fit(fit)

    def findings(self, fit: mh.DepletionFit | mh.Unfitted) -> None:
        """The stock, or why the data do not give it, and the residuals of any fit."""
        if why := bulletin.why_no_biomass(fit):
            self._report.note("**No cap can be estimated.** {why}", tone="caution", why=why)
        if fit:
            if fit.has_scale:
                self.stock(fit)
            self.residuals(fit)

    def first_screen(
        self,
        fit: mh.DepletionFit | mh.Unfitted,
        cap: mh.Cap | None,
        wide: mh.DepletionBootstrap | None,
        caveat: str,
    ) -> None:
        """Where landings stand against ``cap``, by the bootstrap ``wide``; or why there is none."""
        data, params, example = self._data, self._params, self._data.is_example
        basis = bulletin.without_flights(len(data.flights)) if fit and fit.on_cpue else ""
        if fit and cap and wide:
            verdict = bulletin.with_cap(
                cap,
                wide,
                params,
                self.disclosure,
                sound=fit.passed and wide.passed,
                example=example,
                caveats=[basis, caveat, bulletin.late_arrivals(fit)],
                late=fit.late_biomass,
                truth=data.truth.get("exploitable_biomass"),
            )
        else:
            verdict = bulletin.no_cap(
                bulletin.why_no_biomass(fit), len(data.flights), example=example, caveat=basis
            )
        index = "spotter_index" if len(data.flights) else None
        if basis:
            index = None if self._secret else "catch_rates"
        self._report.summary(
            **verdict,
            figure="landings" if cap else index,
            vintage=bulletin.vintage(data.days, data.flights, params),
        )
