"""What both Atlantic pages start from: the runs, the biology and the control rule."""

from collections.abc import Callable

import pandas as pd

import menhaden as mh

REDUCTION, WITH_BAIT = "Reduction only", "With bait"
SUFFIX = {REDUCTION: "reduction", WITH_BAIT: "with_bait"}  # ends the names of a run's tables


class Setup:
    """One run for each catch. The ``main`` run is the most complete, and sets the status.

    Attributes:
        catches: Catch at age by run, the main one first.
        terminal_f: By run; None takes it from the catch curves.
        m: Natural mortality by age.
        threshold_fraction: The SSB threshold as a share of its target.
    """

    def __init__(self, report: mh.Report) -> None:
        self.params, self.data = p, data = report.params, report.data
        self.catches = {REDUCTION: data.reduction}
        if data.bait is not None:
            self.catches = {WITH_BAIT: mh.add_fleets(data.reduction, data.bait), **self.catches}
        self.main = next(iter(self.catches))
        self.terminal_f = {REDUCTION: p.vpa.terminal_f, WITH_BAIT: p.vpa.terminal_f_with_bait}
        self.m = mh.mortality_at_age(
            p.natural_mortality,
            data.reduction.columns,
            first_age_duration=p.biology.first_age_duration,
        )
        fraction = p.control_rule.threshold_fraction
        self.threshold_fraction = fraction or mh.threshold_from_m(self.m[p.biology.maturity_age])

    @property
    def last_landings(self) -> float:
        """What the fleets of the main run landed in the last year, in 1,000 t."""
        fleets = ["reduction_kt"] if self.data.bait is None else ["reduction_kt", "bait_kt"]
        return float(self.data.landings.filter(fleets).loc[self.data.last_year].sum())

    def derived_weights(self, up_to: int | None = None) -> mh.DerivedWeights | None:
        """Weights from the landings up to a year; None where measured ones were given."""
        if self.data.midyear_weight is not None:
            return None
        return mh.derive_weights(
            self.data.reduction.loc[:up_to],
            self.data.landings["reduction_kt"],
            first_age_duration=self.params.biology.first_age_duration,
        )

    def biology(self, up_to: int | None = None) -> mh.Biology:
        """Weights, maturity and fecundity, as the report of that year would have had them."""
        derived, data = self.derived_weights(up_to), self.data
        return mh.Biology(
            midyear_weight=derived.midyear if derived else data.midyear_weight,
            spawning_weight=derived.spawning if derived else data.spawning_weight,
            maturity=data.maturity,
            female_fraction=self.params.biology.female_fraction,
            fecundity=data.fecundity,
        )

    def fleets(self, run: str) -> dict[str, mh.Fleet]:
        """A run's fleets, as the age-structured model takes them."""
        model, data = self.params.age_structured, self.data
        landed = data.landings
        fleets = {
            "Reduction": mh.Fleet(data.reduction, landed["reduction_kt"], **dict(model.reduction))
        }
        if run == WITH_BAIT:
            fleets["Bait"] = mh.Fleet(data.bait, landed.get("bait_kt"), **dict(model.bait))
        return fleets

    def juvenile_index(self) -> pd.Series | None:
        """The coastwide index as ratios to its mean, since standard scores can be negative."""
        surveys = self.data.juvenile_indices
        if surveys is None:
            return None
        weights, _ = mh.usable_weights(surveys, self.params.juvenile_indices.region_weights)
        combined = mh.attempt(mh.combine_indices, surveys, weights, method="mean")
        return combined.coastwide if combined else None

    def retrospective(self, assess: Callable[..., mh.Assessment], run: str) -> mh.Retrospective:
        """A run's ``assess(catch, m, biology, terminal_f)`` without its last years."""
        catch, terminal_f = self.catches[run], self.terminal_f[run]
        return mh.retrospective(
            lambda up_to: assess(catch.loc[:up_to], self.m, self.biology(up_to), terminal_f),
            self.data.last_year,
            peels=self.params.uncertainty.retrospective_years,
        )

    def domed(self, run: str, biology: mh.Biology) -> mh.Assessment | mh.Unfitted:
        """A run by the age-structured model, with selectivity free to fall at the older ages."""
        model = self.params.age_structured
        fit = mh.attempt(
            mh.fit_age_structured,
            self.fleets(run),
            self.m,
            biology.midyear_weight,
            full_age=self.params.vpa.full_age,
            index=self.juvenile_index(),
            index_cv=model.index_cv,
            spreads=mh.Spreads(**dict(model.spreads)),
            domed=True,
        )
        return fit if isinstance(fit, mh.Unfitted) else self.judge(fit, biology)

    def history(self, population: mh.Population, biology: mh.Biology) -> pd.DataFrame:
        """Full F, recruits and SSB by year."""
        return mh.stock_history(population, biology, recruit_age=self.params.biology.recruit_age)

    def judge(
        self, population: mh.Population, biology: mh.Biology, *, flat_selectivity: bool = False
    ) -> mh.Assessment:
        """The last year against limits worked out from the same model's own estimates."""
        p = self.params
        benchmarks = mh.find_benchmarks(
            population,
            biology,
            recruit_age=p.biology.recruit_age,
            recent_years=p.benchmarks.recent_years,
            flat_selectivity=flat_selectivity,
        )
        rule = mh.control_rule(
            benchmarks,
            f_target=p.control_rule.f_target,
            f_threshold=p.control_rule.f_threshold,
            threshold_fraction=self.threshold_fraction,
        )
        return mh.Assessment(population, benchmarks, rule)
