"""How well the model fits, and how its answer moves when it is refitted."""

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import fixed, listing, percent

from .terms import labels

_WEIGHTING = {
    "dirichlet": "A Dirichlet-multinomial likelihood finds what the samples are worth.",
    "francis": "Samples are weighted by the scatter of their mean age (Francis 2011).",
    "given": "Samples are weighted as the parameters give them.",
}


def show_fit(report: mh.Report, fit: mh.StockFit, given: mh.Stock) -> None:
    """The weight that each source was given, and the fit to its ages."""
    rows = {}
    for source in given.sources:
        found, sampled = fit.sources[source.name], source.sample_size > 0
        rows[source.name] = {
            "CV": np.sqrt(np.expm1(found.totals["sd"] ** 2)).median(),
            "CV is": "estimated" if source.estimate_sd else "given",
            "Scatter ÷ stated error": found.scatter,
            "Sample size given": source.sample_size[sampled].mean() if sampled.any() else np.nan,
            "Sample size as weighted": found.sample_size.mean(),
        }
    report.table(
        "weights",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Source"),
        caption="The weight of each source: the median CV of its landings or index, and the mean "
        f"size of its age samples. {_WEIGHTING[report.params.age_weighting]} A scatter well above "
        "1 means that the model misses by more than the CV allows.",
        digits={"CV": 2, "Scatter ÷ stated error": 2},
    )
    if any(source.sample_size.any() for source in given.sources):
        report.figure("mean_age", mh.plot(fit, "mean_age"), caption="Mean age in the samples.")
        report.figure(
            "age_residuals",
            mh.plot(fit, "residuals"),
            caption="Pearson residuals of the age samples. A row of one colour is an age that the "
            "selectivity misses, and a diagonal is a year class.",
        )


def show_forms(report: mh.Report, forms: mh.Variants | mh.Unfitted, limits: mh.Limits) -> None:
    """Each form of selectivity: how well it fits, and what it makes of the last year."""
    if forms and len(forms.fits) > 1:
        table = _last_years(report, forms, limits).rename_axis("Form")
        table.insert(0, "Quasi-AIC above the best", forms.aic)
        table.insert(
            1, "In the ensemble", ["yes" if x in forms.plausible else "no" for x in table.index]
        )
        report.table(
            "selectivity_forms",
            table,
            caption="The last year under each form of the fleets' selectivity. The ensemble takes "
            "the form that is set, and any within 10 of the lowest quasi-AIC.",
            digits={"Quasi-AIC above the best": 1},
        )


def show_retrospective(
    report: mh.Report,
    peeled: mh.Variants | mh.Unfitted,
    left_out: mh.Variants | mh.Unfitted,
    limits: mh.Limits,
) -> None:
    """The fits with fewer years, then those with fewer surveys."""
    if peeled and len(peeled.fits) > 1:
        names = {"ssb": "the spawning stock", "f": "F", "recruits": "recruits"}
        rho = listing(f"{fixed(peeled.rho[key], 2)} for {name}" for key, name in names.items())
        report.figure(
            "retrospective",
            mh.plot(peeled, labels=labels(report), years=20),
            caption=f"The assessment as it would have stood in earlier years. Mohn's rho is {rho}.",
        )
    if left_out and len(left_out.fits) > 1:
        table = _last_years(report, left_out, limits).rename_axis("Run")
        report.table("without_each_survey", table, "The last year, without each survey in turn.")


def show_hindcast(report: mh.Report, hindcast: mh.Hindcast | mh.Unfitted) -> None:
    """Each index's MASE."""
    if hindcast and len(table := hindcast.summary()):
        report.table(
            "hindcast",
            table.rename_axis("Index"),
            caption="Forecasts of each index a year ahead. MASE is their mean error over that of "
            "a guess of no change, so under 1 shows skill. So few years make it rough.",
            labels={"years": "Years forecast", "mase": "MASE"},
            digits={"mase": 2},
        )


def show_profile(report: mh.Report, profile: mh.Profile | mh.Unfitted, what: str) -> None:
    """Which multiple of ``what`` each kind of data prefers."""
    if not profile:
        return
    best, tried = profile.likelihood["Total"].idxmin(), profile.likelihood.index
    edge = ", the end of the range tried" if best in tried[[0, -1]] else ""
    failed = " ".join(check.detail for check in profile.checks if not check.passed)
    report.figure(
        f"profile_{profile.held.lower()}",
        mh.plot(profile, xlabel=f"Multiple of {what}"),
        caption=f"The misfit to each kind of data, as {what} is changed. Together they fit best "
        f"at {percent(best)} of it{edge}. {failed}",
    )


def _last_years(report: mh.Report, variants: mh.Variants, limits: mh.Limits) -> pd.DataFrame:
    names = labels(report)
    columns = {
        "ssb": names["ssb"],
        "ssb_ratio": "Spawning stock ÷ threshold",
        "f": "F (per year)",
        "f_ratio": "F ÷ threshold",
    }
    rows = {name: limits.values(fit)[list(columns)] for name, fit in variants.fits.items()}
    return pd.DataFrame(rows).T.rename(columns=columns)
