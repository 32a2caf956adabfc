"""The fleet, its catch, and the size of its fish."""

import pandas as pd

import menhaden as mh
from menhaden.words import number, span

from ..stocks import status
from ..stocks.stock_tables import label_ages
from . import growth_tables

LANDINGS, EFFORT_UNIT = "Landings (1,000 t)", "1,000 vtw"
_FLEET = {
    "landings_kt": LANDINGS,
    "effort_kvtw": f"Effort ({EFFORT_UNIT})",
    "vessels": "Vessels",
    "plants": "Plants",
    "fish_sampled": "Fish sampled",
}


def show_fleet(report: mh.Report, landings: pd.DataFrame) -> None:
    """Landings, effort and the size of the fleet."""
    landed, effort_words = landings["landings_kt"], ""
    if "effort_kvtw" in landings:
        effort = landings["effort_kvtw"].dropna()
        effort_words = (
            f"Effort in {effort.index[-1]} was {number(effort.iloc[-1])} thousand vtw, "
            f"{status.standing(effort)}."
        )
    report.text(
        "The fleet landed {landed} thousand t in {last}, {standing}. {effort}",
        landed=number(landed.iloc[-1]),
        last=landed.index[-1],
        standing=status.standing(landed),
        effort=effort_words,
    )
    fleet = landings.filter(_FLEET).rename(columns=_FLEET)
    drawn = fleet.drop(columns=["Plants", "Fish sampled"], errors="ignore")
    report.figure(
        "landings",
        mh.plot(drawn, "panels"),
        caption=f"The purse-seine fishery, {span(fleet.index[0], fleet.index[-1])}.",
    )
    digits = {heading: int("(" in heading) for heading in fleet}
    report.table("fleet", fleet, caption="The fishery by year.", digits=digits)


def show_catch(
    report: mh.Report, catch: pd.DataFrame, *, pooled_from: int, recruit_age: int
) -> None:
    """The catch at age, and its make-up with the oldest ages pooled."""
    shares = 100 * label_ages(mh.age_composition(catch, pooled_from=pooled_from), True, "Age ")
    report.figure(
        "age_composition",
        mh.plot(shares, "stacked", ylabel="Share of the catch (%)"),
        caption="Ages of the fish in the catch, by number.",
    )
    report.table(
        "catch",
        label_ages(catch, catch.attrs["plus_group"]),
        f"Catch at each age, in millions of fish. The assessment starts at age {recruit_age}.",
        digits=0 if catch.eq(catch.round()).all(axis=None) else 1,
    )


def show_growth(report: mh.Report, growth: mh.YearlyGrowth, *, sampled: bool) -> None:
    """Each year's curves, where they came from, and any that were refitted or borrowed."""
    report.text("{sources}", sources=growth_tables.sources_text(growth))
    report.check(growth, "Growth")
    if repairs := growth_tables.repairs_text(growth):
        report.note("{repairs}", tone="caution", repairs=repairs)
    if not sampled:
        report.absent("port_samples.csv", "Growth fitted to the measured fish")
    for name, curves, caption in (
        ("growth", growth.length_curves, "Von Bertalanffy curves of fork length on age."),
        ("weight_length", growth.weight_curves, "Regressions of ln weight (g) on ln length (mm)."),
    ):
        table = growth_tables.curve_table(curves)
        digits = {column: n for column, n in growth_tables.DIGITS.items() if column in table}
        report.table(name, table, caption, digits)


def show_weights(report: mh.Report, midyear_weight: pd.DataFrame, ratio: pd.Series) -> None:
    """The weights in use. ``ratio`` is catch times unscaled weight, over the landings."""
    p = report.params
    agreement = mh.check_landings(ratio, p.data_checks.landings_tolerance)
    report.check([agreement, mh.check_every_year(ratio)], "Weight at age")
    report.text(
        "Catch times mid-year weight should equal the landings. {agreement} {action} The weight "
        "of a fish aged {age} {trend}.",
        agreement=agreement.detail,
        action="Each year's weights are scaled to close that gap."
        if p.growth.scale_to_landings
        else "The weights are used as they stand.",
        age=p.vpa.reference_age,
        trend=status.trend(mh.fit_trend(midyear_weight[p.vpa.reference_age])),
    )
    midyear = label_ages(midyear_weight, report.data.catch.attrs["plus_group"], "Age ")
    report.figure(
        "midyear_weight",
        mh.plot(midyear, ylabel="Mid-year weight (g)"),
        midyear.assign(unscaled_catch_weight_over_landings=ratio),
        caption="Mid-year weight at each age, as the assessment uses it.",
    )
