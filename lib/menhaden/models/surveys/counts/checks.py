"""The named checks of a survey fit. A fit may be used only if the essential ones pass."""

from collections.abc import Iterator

import numpy as np

from menhaden.models.result import Check
from menhaden.models.surveys.counts.diagnostics import UNDETERMINED, log_error
from menhaden.models.surveys.counts.family import UNBOUNDED, Estimate, Family
from menhaden.models.surveys.counts.objective import covariance
from menhaden.models.surveys.losses import describe_losses
from menhaden.words import listing

_MOST_NAMED = 6
MOST_ROUNDING = 0.05
LARGEST_THETA = 1e4


def essential_checks(family: Family, estimate: Estimate) -> Iterator[Check]:
    """The checks without which the index means nothing."""
    yield _enough_tows(family)
    yield Check(
        "The fit reached an optimum",
        estimate.converged,
        f"The search {'converged' if estimate.converged else 'stopped without converging'} "
        f"at a log-likelihood of {estimate.loglik:,.2f}.",
        action="Use fewer terms or a simpler family.",
        id="converged",
    )
    if family.survey.zero:
        yield _zero_part(family.degeneracy(estimate))
    error = log_error(family.index, estimate)
    loose = family.survey.years[~(error < UNDETERMINED) | ~np.isfinite(family.index(estimate))]
    yield Check(
        "The tows determine every year's index",
        loose.empty,
        f"Year cannot be told apart from the other terms in {listing(loose, most=_MOST_NAMED)}."
        if len(loose)
        else "Every year's index has a finite standard error.",
        action="Drop the term that changes only with year, or that splits empty from "
        "positive tows.",
        id="index_determined",
    )


def advisory_checks(family: Family, estimate: Estimate) -> Iterator[Check]:
    """The checks that say how to read the index."""
    survey = family.survey
    if len(survey.gutted):
        yield Check(
            "Every year keeps most of its tows and fish",
            False,
            f"With missing values left out, {describe_losses(survey.gutted)}.",
            "Do not use the index of such a year.",
            action="Fit without the covariate, or fill its gaps.",
            id="years_kept",
        )
    empty = survey.years[~estimate.caught].difference(survey.gutted.index)
    yield Check(
        "Every year has a positive tow",
        empty.empty,
        f"Nothing was caught in {listing(empty, most=_MOST_NAMED)}, "
        "so the index there is 0, with an upper bound but no CV."
        if len(empty)
        else f"{estimate.caught.sum()} years have one.",
        "Read such a year as below what the survey can detect, or leave it out.",
        id="positive_tows",
    )
    if survey.zero:
        full = survey.years[survey.by_year(~family.positive) == 0]
        yield Check(
            "Every year has an empty tow",
            full.empty,
            f"Every tow was positive in {listing(full, most=_MOST_NAMED)}."
            if len(full)
            else f"All {len(survey.years)} years have one.",
            "The index stands, but its interval leaves out the chance of an empty tow there.",
            id="empty_tows",
        )
    aliased = dict.fromkeys(name for part in family.parts for name in part.aliased)
    yield Check(
        "No term repeats the others",
        not aliased,
        "Left out as collinear with year or earlier terms: "
        f"{listing(map(_plain, aliased), most=_MOST_NAMED)}."
        if aliased
        else "No term is collinear with the others.",
        action="Remove it from the formula. If it changes only with year, its effect is in "
        "the index.",
        id="no_aliasing",
    )
    yield _finite_effects(family, estimate)
    if family.whole_numbers:
        yield _rounding(family)
        yield Check(
            "Counts vary more than Poisson counts",
            (theta := np.exp(estimate.parameters[-1])) < LARGEST_THETA,
            f"Theta is {theta:.3g}." if theta < LARGEST_THETA else "Theta has no upper limit.",
            "The index stands, as that of a Poisson model.",
            action="Check that the catches are counts.",
            id="overdispersed",
        )
    elif not family.layout.by_year[1]:
        yield Check(
            "The chance of a catch may differ by year",
            False,
            "The zero formula has no year, so the index follows only the size of positive catches.",
            action="Add year to the zero formula.",
            id="presence_by_year",
        )


def _enough_tows(family: Family) -> Check:
    survey = family.survey
    if family.whole_numbers:
        kind, tows, parameters = "tows", len(survey.catch), family.layout.size
    else:
        kind, tows = "positive tows", int(family.positive.sum())
        parameters = int(np.count_nonzero(survey.by_year(family.positive))) + len(survey.count.x)
    return Check(
        "There are more tows than parameters",
        tows > parameters,
        f"The model has {parameters:,} parameters for {tows:,} {kind}.",
        action="Use fewer terms, or filter the tows less.",
        id="enough_tows",
    )


def _zero_part(degeneracy: str | None) -> Check:
    details = {
        None: "The zero part neither vanishes nor separates.",
        "vanishes": "The zero part vanishes: the negative binomial explains every empty tow.",
        "separates": "The zero part separates: it is a step, past which every tow is empty.",
    }
    return Check(
        "The zero part is not degenerate",
        degeneracy is None,
        details[degeneracy],
        action="Use the negative binomial, or take the covariate out of the zero formula.",
        id="zero_part",
    )


def _finite_effects(family: Family, estimate: Estimate) -> Check:
    layout, loose = family.layout, covariance(estimate.information).diagonal() > UNBOUNDED**2
    names: list[str] = []
    for number, part in enumerate(family.parts):
        if number and family.degeneracy(estimate):
            continue
        suffix = " in the zero part" if number else ""
        flags = zip(part.names, loose[layout.slopes[number]], strict=True)
        names += [_plain(name) + suffix for name, flag in flags if flag]
        if number and part.by_year:
            years = loose[layout.years[1]] & estimate.caught & ~estimate.certain
            names += [f"{year}{suffix}" for year in family.survey.years[years]]
    return Check(
        "Every effect has a finite estimate",
        not names,
        f"There is none for {listing(names, most=_MOST_NAMED)}."
        if names
        else "Every effect has a standard error.",
        action="Merge or drop the levels whose tows are all empty or all positive.",
        id="finite_effects",
    )


def _rounding(family: Family) -> Check:
    survey = family.survey
    rounded = np.count_nonzero(survey.catch != survey.recorded)
    recorded = survey.by_year(survey.recorded)
    change = np.abs(survey.by_year(survey.catch) - recorded)[recorded > 0] / recorded[recorded > 0]
    return Check(
        "Rounding to whole fish changes little",
        change.max() <= MOST_ROUNDING,
        f"{rounded:,} catches were rounded to the nearest whole fish, and to at least one. "
        f"That changed a year's total by at most {change.max():.1%}."
        if rounded
        else "Every catch is a whole number.",
        action="Give counts with effort as an offset, or use the delta-lognormal, which "
        "does not round.",
        id="rounding",
    )


def _plain(column: str) -> str:
    """'month 5' for formulaic's 'C(month)[T.5]'."""
    return column.replace("C(", "").replace(")[", "[").replace("[T.", " ").replace("]", "")
