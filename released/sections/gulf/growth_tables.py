"""Yearly growth curves as a reader's tables and sentences."""

import pandas as pd

import menhaden as mh
from menhaden.words import listing, number, year_list

_HEADINGS = {
    "linf_mm": "L∞ (mm)",
    "k": "K (per year)",
    "t0": "t0 (years)",
    "ln_a": "ln a",
    "b": "b",
    "mse": "Mean squared error",
    "fish": "Fish",
    "source": "Source",
}
DIGITS = dict(zip(_HEADINGS.values(), (1, 2, 2, 2, 2, 3, 0), strict=False))


def curve_table(curves: pd.DataFrame) -> pd.DataFrame:
    """One of ``YearlyGrowth``'s frames, without a count of fish where none were fitted."""
    return curves.dropna(axis="columns", how="all").rename(columns=_HEADINGS)


def sources_text(growth: mh.YearlyGrowth) -> str:
    """Where the curves of length at age came from."""
    curves = growth.length_curves
    origins = {
        "Port samples": f"fitted to {number(int(curves['fish'].sum()))} port-sampled fish",
        "Table": "taken from growth.csv",
    }
    parts = [
        f"{origin} for {year_list(years)}"
        for source, origin in origins.items()
        if len(years := curves.index[curves["source"] == source])
    ]
    return f"Length at age is {'; it is '.join(parts)}."


def repairs_text(growth: mh.YearlyGrowth) -> str:
    """Each year whose curve was refitted or borrowed; empty if there is none."""
    sentences = []
    if growth.ages_left_out:
        years = listing(
            f"{year} (age {listing(ages)})" for year, ages in growth.ages_left_out.items()
        )
        sentences.append(
            f"A few fish of a rare age bent the growth curve away from the rest in {years}. "
            "Each such curve is refitted without them."
        )
    if growth.borrowed_years:
        sentences.append(
            f"A curve is missing for {year_list(growth.borrowed_years)}, so sizes there come from "
            "the nearest years that have one."
        )
    return " ".join(sentences)
