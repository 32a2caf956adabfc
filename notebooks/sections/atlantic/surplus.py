"""The production model that is fitted to the VPA's biomass."""

import menhaden as mh
from menhaden.words import describe

from ..stocks import production_tables as tables
from ..stocks import status
from .papers_findings import free_q


def show_production(
    report: mh.Report,
    fit: mh.ProductionFit | mh.Unfitted,
    boot: mh.ProductionBootstrap | mh.Unfitted,
    q_free: mh.ProductionFit | mh.Unfitted,
    run: str,
) -> tuple[mh.Verdict, str]:
    """The fits with q fixed and free. Returns the verdict, and any advice for the first screen."""
    if not (fit and boot and q_free):
        report.check(fit and boot and q_free, "Production model")
        return mh.Verdict(report.data.last_year, failed=True), ""
    low = report.params.production.low_biomass
    verdict = mh.Verdict.of_production(fit, boot, low)
    close = status.close_calls(
        verdict.row, overfishing=boot.chance_overfishing, depleted=boot.chance_biomass_below(low)
    )
    words = f"{tables.status_text(fit, boot, 'thousand t', low)} {close}"
    mark = " The fit failed a check, and gives no advice." if verdict.failed else ""
    report.text("{words}", words=words)
    report.check([fit, boot], "Production model")
    dissent = free_q(report, q_free.q)
    if dissent:
        report.note("{dissent}", tone="caution", dissent=dissent)
    if problems := [check.detail for check in q_free.checks if not check.passed]:
        report.text(
            "The fit with q free is not sound, so its q proves nothing either way. {problems}",
            problems=" ".join(problems),
        )
    _show_fits(report, fit, q_free, run, mark)
    caption = tables.bootstrap_text(boot) + mark
    estimates = tables.estimates_table(fit, boot, "1,000 t")
    report.table("production", estimates, caption, csv=boot.intervals)
    report.figure(
        "production_ratios",
        mh.plot(boot, low_biomass=low),
        caption=f"F and biomass against their levels at MSY, with q fixed at 1.{mark}",
        alt=f"F and biomass against their levels at MSY.{mark}" if mark else tables.ratio_text(fit),
    )
    if not verdict.failed:
        caption = "The path of the stock in the production model."
        report.figure("kobe", mh.plot(fit, "kobe", boot=boot), caption=caption)
    if len(fit.optima) > 1:
        caption = "Where the searches ended with q fixed at 1, best first."
        report.table("production_optima", tables.optima_table(fit, "1,000 t"), caption, fold=True)
    words = "" if verdict.failed else words
    return verdict, f"{words} {dissent}".strip()


def _show_fits(
    report: mh.Report, fit: mh.ProductionFit, q_free: mh.ProductionFit, run: str, mark: str
) -> None:
    both = {"q fixed at 1": fit, "q free": q_free}
    report.figure(
        "production_fit",
        mh.plot(both, ylabel="Total biomass (1,000 t)"),
        fit.trajectory.assign(fitted_q_free=q_free.trajectory["fitted"]),
        caption=f"The production model through the VPA's biomass, {run.lower()}.{mark}",
        alt=describe(fit.trajectory["index"].dropna(), "The VPA's total biomass", "thousand t"),
    )
    report.table(
        "production_fits",
        tables.fits_table(both, "1,000 t"),
        caption=f"The fit with q fixed, and with q free. F/FMSY is for {fit.last_year}, and B/BMSY "
        "for the end of that year. A q far from 1 means that the two models disagree on the size "
        f"of the stock.{mark}",
    )
