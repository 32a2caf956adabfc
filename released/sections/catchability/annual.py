"""The annual regression for the Gulf stock."""

from dataclasses import dataclass

import pandas as pd

import menhaden as mh
from menhaden.words import fixed

from . import findings as say
from . import tables
from .weekly import show_f

_STOCK = "Gulf menhaden"


@dataclass(frozen=True, eq=False)
class GulfRegression:
    """The annual fit, whether its data are simulated, and whether its VPA passed its checks."""

    fit: mh.AnnualCatchability
    simulated: bool
    sound: bool

    @property
    def source(self) -> str:
        """What its data are, in two words."""
        return "simulated data" if self.simulated else "real data"

    @property
    def finding(self) -> str:
        """The slope in a sentence, or why none is offered."""
        if self.sound:
            return say.annual(self.fit, _STOCK)
        return f"The estimate of the {_STOCK} stock failed a check, so its slope is not a finding."


def show_gulf(report: mh.Report, gulf: GulfRegression, f: pd.DataFrame) -> None:
    """The annual regression, and F from effort against the VPA's."""
    fit, mark = gulf.fit, "" if gulf.sound else " The VPA behind it failed a check."
    report.check(fit, "Gulf regression")
    report.text(
        "This is the same regression on {source}: the Gulf report's VPA and the fleet's effort. "
        "Catchability is mean F, weighted by numbers, over effort. {finding} {error} Errors that "
        "last for years, such as a wrong M or a change in how the VPA is solved, could also bend "
        "the line.",
        source=gulf.source,
        finding=gulf.finding,
        error=say.annual_error(fit) if gulf.sound else "",
    )
    report.figure(
        "gulf_q_on_abundance",
        mh.plot(fit, xlabel="Mean fish alive (billions)", ylabel="q per million vessel-ton-weeks"),
        caption=f"Annual catchability of {_STOCK} against abundance, on log scales. Their "
        f"correlation is {fixed(fit.line.points.corr().iloc[0, 1], 2)}.{mark}",
        alt=f"Annual catchability against abundance. {gulf.finding}",
        simulated=gulf.simulated,
    )
    report.table(
        "gulf_slopes",
        **tables.annual_slopes(fit.slopes),
        caption=f"The slope b for {_STOCK}. Heavy fishing itself lowers a year's mean numbers, "
        "but not those at its start. Intervals allow for correlation between neighbouring "
        f"years.{mark}",
        simulated=gulf.simulated,
    )
    if gulf.sound:
        what, label = f"F on {_STOCK}", "Mean F (per year)"
        show_f(report, "gulf_f_from_effort", f, what, label, gulf.simulated)
