"""Our value of each result that Vaughan, Smith, Williams and Prager (2001) print."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

import menhaden as mh

from .setup import REDUCTION, WITH_BAIT


def compare_with_paper(
    report: mh.Report,
    runs: Mapping[str, mh.Assessment],
    *,
    coherence: pd.DataFrame,
    curves: Mapping[str, mh.RecruitmentFit],
    odds: pd.DataFrame,
    long_term: mh.LongTermYield,
    bay_line: mh.Line | None,
) -> None:
    """Show the published values beside ours, if the data and settings are the paper's."""
    ricker, beverton_holt = curves["Ricker"], curves["Beverton-Holt"]

    def recomputed() -> dict[str, float | None]:
        values = {f"coherence_{a}_{b}": coherence.loc[a, b] for a, b in ((1, 2), (1, 4), (3, 4))}
        for prefix, run in (("", runs[REDUCTION]), ("bait_", runs[WITH_BAIT])):
            for name in ("recruits", "full_f", "ssb"):
                values[f"{prefix}{name}_2000"] = run.history.loc[2000, name]
                values[f"{prefix}{name}_median"] = run.history[name].median()
            for name in ("F0.1", "Fmax", "F5%", "F10%", "F20%"):
                values[prefix + name.lower().replace(".", "").rstrip("%")] = run.benchmarks.f(name)
        reduction, port = runs[REDUCTION].history, report.data.chesapeake["biostatistical_kt"]
        return values | {
            "recruits_1959": reduction.loc[1959, "recruits"],
            "recruits_1980": reduction.loc[1980, "recruits"],
            "full_f_q25": reduction["full_f"].quantile(0.25),
            "full_f_q75": reduction["full_f"].quantile(0.75),
            "spr_2000": 100 * reduction.loc[2000, "spr"],
            "ricker_alpha": ricker.alpha,
            "ricker_beta": ricker.beta,
            "beverton_holt_alpha": beverton_holt.alpha,
            "beverton_holt_beta": beverton_holt.beta,
            "low_ssb_low_recruitment": odds.loc["Low", "Low"],
            "bait_fmed": runs[WITH_BAIT].benchmarks.f("Fmed"),
            "bait_ssb_target": runs[WITH_BAIT].rule.ssb_target,
            "ricker_msy": long_term.msy,
            "chesapeake_1980": bay_line.slope * port[1980] if bay_line else None,
        }

    arithmetic = {
        "half_max_ssb": replace(ricker, alpha=1, beta=0.0114).half_max_spawners,  # free of alpha
        "ssb_threshold": mh.threshold_from_m(0.45) * 37.4,
    }
    report.compare(recomputed, arithmetic=arithmetic, data=report.data.compared)


def compare_production_with_paper(
    report: mh.Report, fit: mh.ProductionFit | mh.Unfitted, verdict: mh.Verdict
) -> None:
    """The same for Appendix C's production model."""
    data, values = report.data, None
    if fit:
        values = {f"production_{key}": getattr(fit, key) for key in ("msy", "b_ratio", "f_ratio")}
    if fit and verdict.failed:
        warning = "The production fit failed a check, so none of its values is advice."
        report.note(warning, tone="caution")
    compared = {
        "reduction catch at age": data.reduction,
        "bait catch at age": data.bait,
        "landings": data.landings.filter(["reduction_kt", "bait_kt"]),
        "weight at age": data.spawning_weight,
    }
    report.compare(values, data=compared)
