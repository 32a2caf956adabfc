"""Uncertainty in stock status, from repeating the assessment on perturbed inputs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.assessment import Assess, Assessment
from menhaden.models.advice.draws import MOST_FAILED, Draws
from menhaden.models.biology.stock import Biology
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.result import Check

_LIMITS = ["f", "f_target", "f_threshold", "ssb", "ssb_target", "ssb_threshold"]


@dataclass(frozen=True, eq=False)
class MonteCarlo(Draws):
    """``assessments`` are the draws that gave a verdict, and ``failed`` counts the others.

    ``draws`` has a row for each assessment, with the last year's ``f`` and ``ssb``, their targets
    and thresholds, ``recruits``, and the ratios ``f_ratio`` and ``ssb_ratio`` to the thresholds.
    """

    assessments: tuple[Assessment, ...]
    draws: pd.DataFrame
    failed: int
    checks: tuple[Check, ...]


def monte_carlo(
    procedure: Assess,
    catch: pd.DataFrame,
    m: "float | pd.Series",
    biology: Biology,
    terminal_f: float,
    *,
    m_cv: float,
    terminal_f_cv: float,
    catch_cv: float,
    draws: int,
    seed: int,
) -> MonteCarlo:
    """Repeat an assessment, benchmarks and all, with lognormal errors whose median is 1.

    ``procedure(catch, m, biology, terminal_f)`` makes one assessment.

    One error scales M at every age, one scales terminal F, and one scales each catch. The catch
    shows total mortality, not its parts, so terminal F first gives up what M gains at the oldest
    age. Weights, maturity and the form of the model are taken as known.

    A draw fails if M leaves no room for F, if the VPA cannot be fitted, or if a threshold is
    not defined.
    """
    rng = np.random.default_rng(seed)
    old_m, caught = float(np.ravel(m)[-1]), catch.to_numpy(dtype=float)
    kept = []
    for _ in range(draws):
        m_error, f_error = _errors(rng, m_cv, 1)[0], _errors(rng, terminal_f_cv, 1)[0]
        noisy = pd.DataFrame(
            caught * _errors(rng, catch_cv, caught.shape), catch.index, catch.columns
        )
        noisy.attrs = catch.attrs
        f = float((terminal_f + old_m * (1 - m_error)) * f_error)
        try:
            drawn = procedure(noisy, m * m_error, biology, f)
        except ModelError:
            continue
        if drawn.rule.f_threshold and drawn.rule.ssb_threshold:
            kept.append(drawn)
    rows = [
        [*(getattr(one.rule, name) for name in _LIMITS), one.history["recruits"].iloc[-1]]
        for one in kept
    ]
    table = pd.DataFrame(rows, columns=[*_LIMITS, "recruits"], dtype=float).rename_axis("draw")
    table["f_ratio"] = table["f"] / table["f_threshold"]
    table["ssb_ratio"] = table["ssb"] / table["ssb_threshold"]
    failed = draws - len(kept)
    check = Check(
        "Nine in ten draws give a verdict",
        failed <= MOST_FAILED * draws,
        f"{failed:,} of {draws:,} draws give none.",
        "M leaves little room for F, or a threshold barely exists.",
        action="Take no chances or advice from the rest; check M and the control rule.",
        id="draws_succeed",
    )
    return MonteCarlo(tuple(kept), table, failed, (check,))


def is_sound(base: Assessment, uncertainty: MonteCarlo) -> bool:
    """Whether chances and advice may be given: there is a verdict, and its draws passed."""
    return base.verdict.overfishing is not None and uncertainty.passed


def _errors(rng: np.random.Generator, cv: float, size: int | tuple[int, ...]) -> Array:
    return np.asarray(np.exp(log_sd(cv) * rng.standard_normal(size)))
