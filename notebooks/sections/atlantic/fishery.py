"""The fleets' sampling and catch, the weights of their fish, and removals from Chesapeake Bay."""

import pandas as pd

import menhaden as mh
from menhaden.words import describe, number, plural

from ..stocks.stock_tables import label_ages
from .vpa_sections import weights_on_other_fleet


def show_sampling(report: mh.Report, landings: pd.DataFrame) -> None:
    """Tonnes landed for each 100 fish measured."""
    if "fish_sampled" not in landings:
        report.absent("a fish_sampled column in landings.csv", "Sampling intensity")
        return
    intensity = mh.sampling_intensity(landings["reduction_kt"], landings["fish_sampled"])
    limit = report.params.data_checks.tonnes_per_100_fish
    report.text(
        "By a common rule of thumb, sampling is adequate at {limit:g} t landed or less for every "
        "100 fish measured. This fishery met it in {met} of {years}. The rule was made for other "
        "fisheries; the coherence of year classes, below, tests the ages more directly.",
        limit=limit,
        met=(intensity <= limit).sum(),
        years=plural(intensity.count(), "year"),
    )
    sampling = {
        "Reduction landings (1,000 t)": landings["reduction_kt"],
        "Fish sampled": landings["fish_sampled"],
        "Tonnes per 100 fish": intensity,
    }
    digits = dict(zip(sampling, (1, 0, 0), strict=True))
    report.table("sampling", pd.DataFrame(sampling), caption="Sampling intensity.", digits=digits)


def show_catch(report: mh.Report, reduction: pd.DataFrame, bait: pd.DataFrame | None) -> None:
    """Each fleet's catch at age."""
    plus_group = reduction.attrs["plus_group"]
    caption = "Reduction catch at each age, in millions of fish."
    report.table("catch_reduction", label_ages(reduction, plus_group), caption, digits=1)
    if bait is None:
        report.absent("bait_catch_at_age.csv", "The assessment with the bait fishery")
        return
    report.table(
        "catch_bait",
        label_ages(bait, plus_group),
        caption="Bait catch at each age, in millions of fish. "
        f"The assessment takes it as zero before {bait.index[0]}.",
        digits=1,
        fold=True,
    )


def show_weights(
    report: mh.Report, midyear: pd.DataFrame, derived: mh.DerivedWeights | None
) -> None:
    """The weights, with how they were ``derived``, or else how well they match the landings."""
    data = report.data
    if derived:
        report.check(derived, "Weight at age")
        tested = ""
        if data.bait is not None and "bait_kt" in data.landings:
            ratio = mh.landings_ratio(data.bait, midyear, data.landings["bait_kt"])
            tested = weights_on_other_fleet(ratio, "bait")
        report.note(
            "No weights were given, so they are derived from this equation: one von Bertalanffy "
            "curve (K = {k} per year), scaled in each year to match the reduction landings. Old "
            "fish are rare in that catch, so their weights are rough. {tested} On the paper's full "
            "data, **such weights put SSB above the paper's**, so compare SSB only with the limits "
            "in this report.",
            tone="caution",
            k=number(derived.k, 2),
            tested=tested,
        )
        report.absent("weight_at_age.csv", "Results on measured weights")
    else:
        ratio = mh.landings_ratio(data.reduction, midyear, data.landings["reduction_kt"])
        match = mh.check_landings(ratio, report.params.data_checks.landings_tolerance)
        report.check(match, "Weight at age")
        ylabel = "Catch × weight ÷ landings"
        report.figure(
            "landings_ratio",
            mh.plot(ratio.rename("Ratio"), ylabel=ylabel, limits={"Agreement": 1}),
            ratio.to_frame("ratio"),
            caption=f"Catch times weight, against the landings. {match.detail}",
        )
    table = label_ages(midyear, data.reduction.attrs["plus_group"])
    report.table("midyear_weight", table, "Mid-year weight at each age, in grams.", digits=0)


def show_chesapeake(report: mh.Report, line: mh.Line | None) -> None:
    """The Bay's catch by both methods, and by the ``line`` from one to the other."""
    bay = report.data.chesapeake
    if bay is None:
        report.absent("chesapeake_catch.csv", "Chesapeake Bay removals")
        return
    if line is None:
        both = len(bay.dropna())
        report.note("The line needs three years with both estimates, and has {n}.", n=both)
        return
    report.check(line, "Chesapeake Bay regression")
    removals = bay.set_axis(["Port samples", "Logbooks"], axis="columns")
    removals["Predicted"] = line.predict(bay["biostatistical_kt"])
    best = removals["Logbooks"].fillna(removals["Predicted"])
    share = 100 * best / report.data.landings["reduction_kt"]
    report.figure(
        "chesapeake",
        mh.plot({"Removals (1,000 t)": removals, "Share of coastwide (%)": share}, "panels"),
        removals.assign(percent_of_coastwide=share),
        caption=f"Reduction catch from Chesapeake Bay. The slope b is {number(line.slope)} "
        f"(SE {number(line.slope_error, 2)}), from {plural(len(line.points), 'year')}. The share "
        "uses logbooks where they exist.",
        alt=describe(share, "The Bay's share of reduction landings", "%"),
    )
