"""Results under headings for a reader. The notebook shows and captions them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

import menhaden as mh
from menhaden.words import p_value, span

from .words import FAMILIES, terms

SCREENED = {
    "tows": "Tows",
    "share_positive": "Share positive",
    "effort": "Median effort",
    "share_missing": "Share with gaps",
    "largest_share": "Largest tow's share",
}
_MOST_MODELS = 8


def overview(runs: Sequence[mh.SurveyRun]) -> pd.DataFrame:
    """A row for each survey that was run."""
    rows = {}
    for run in runs:
        row: dict[str, object] = {"Model": "No index"}
        if run.finished and run.model:
            fit, years = run.model.fit, run.by_year.dropna(subset="index")
            row = {
                "Model": FAMILIES[fit.family].capitalize(),
                "Years": span(years.index[0], years.index[-1]),
                "Tows": fit.n_tows,
                "Positive (%)": 100 * (fit.observed > 0).mean(),
                "Median CV": years["cv"].median(),
            }
        failed = sum(not check.passed for check in run.checks)
        rows[run.survey.title] = row | {"Failed checks": failed}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Survey")
    return table[[*table.columns.drop("Failed checks"), "Failed checks"]]


def waiting(recipes: Mapping[str, Any], needs: Mapping[str, str]) -> pd.DataFrame:
    """A row for each recipe that could not be run."""
    rows = [
        (
            recipe.title or name,
            FAMILIES[recipe.family].capitalize(),
            terms(recipe.formula),
            needs[name],
        )
        for name, recipe in recipes.items()
        if name in needs
    ]
    return pd.DataFrame(rows, columns=["Recipe", "Model", "Terms", "Needs"]).set_index("Recipe")


def failed_checks(run: mh.SurveyRun) -> pd.DataFrame:
    """What a survey's failed checks found."""
    rows = [(check.name, check.detail, check.remedy) for check in run.checks if not check.passed]
    return pd.DataFrame(rows, columns=["Not met", "Finding", "Remedy"]).set_index("Not met")


def models_tried(table: pd.DataFrame) -> pd.DataFrame:
    """The models with the lowest AIC, and always the one that was chosen."""
    table = table[(table.index < _MOST_MODELS) | table["selected"]]
    shown = {
        "Terms": table["formula"].map(terms),
        "Zero part": table["zero_formula"].map(terms),
        "Parameters": table["parameters"],
        "AIC above the chosen": table["delta_aic"],
        "Result": np.select([table["selected"], ~table["usable"]], ["Chosen", "Not usable"], ""),
    }
    return pd.DataFrame(shown).drop(columns=[] if any(table["zero_formula"]) else "Zero part")


def vuong(table: pd.DataFrame) -> pd.DataFrame:
    """The raw and corrected tests."""
    names = {"first": "Zero-inflated", "second": "Negative binomial", "neither": "Neither"}
    table = table.set_axis(["Raw", "Corrected as AIC", "Corrected as BIC"])
    shown = {
        "z": table["z"],
        "One-sided test": table["pvalue"].map(p_value),
        "Favours": table["favours"].map(names),
    }
    return pd.DataFrame(shown).rename_axis("Statistic")


def effect_ranges(fit: mh.IndexFit) -> pd.DataFrame:
    """Where each covariate's expected catch is lowest and highest."""
    rows = {
        str(name).replace("_", " ").capitalize(): {
            "Lowest catch": table["catch"].min(),
            "Lowest at": _level(table["catch"].idxmin()[1]),
            "Highest catch": table["catch"].max(),
            "Highest at": _level(table["catch"].idxmax()[1]),
        }
        for name, table in fit.usual_effects.groupby("covariate", sort=False)
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Covariate")


def _level(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)
