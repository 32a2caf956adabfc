"""Uncertainty in stock status, from repeating the assessment on perturbed inputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.advice.draws import MOST_FAILED, Draw, Draws
from menhaden.models.advice.policies import catches_around
from menhaden.models.advice.projection import Projection, project_options
from menhaden.models.biology.stock import Biology
from menhaden.models.numerics.arguments import Array, log_sd
from menhaden.models.result import Check
from menhaden.models.vpa.assessment import Assess, Assessment

_COLUMNS = ["f", "f_target", "f_threshold", "ssb", "ssb_target", "ssb_threshold", "recruits"]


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

    @property
    def stocks(self) -> tuple[Draw, ...]:
        """The assessments, in the shape that the advice takes."""
        return tuple(one.best() for one in self.assessments)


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
    rows = [one.rule.values | {"recruits": one.benchmarks.draw.recruits[-1]} for one in kept]
    columns = [*_COLUMNS, "f_ratio", "ssb_ratio"]
    table = pd.DataFrame(rows, columns=columns, dtype=float).rename_axis("draw")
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


def catch_options(
    base: Assessment,
    uncertainty: MonteCarlo,
    last_catch: float,
    *,
    years: int,
    catches_kt: Sequence[float] | None = None,
    recruit_years: tuple[int, int] | None = None,
    recruits_by: Literal["period", "ssb_level"] = "period",
    highest_f: float = 3.0,
    seed: int,
) -> Projection | None:
    """``project`` every draw under the standard policies; None if the assessment failed a check.

    ``catches_kt`` defaults to five around ``last_catch``, and ``recruit_years`` (first and last)
    to the last ten.
    """
    if not is_sound(base, uncertainty):
        return None
    return project_options(
        base.best(),
        uncertainty.stocks,
        catches_kt or catches_around(last_catch),
        years=years,
        recruit_years=recruit_years,
        unit="kt",
        recruits_by=recruits_by,
        highest_f=highest_f,
        seed=seed,
    )


def _errors(rng: np.random.Generator, cv: float, size: int | tuple[int, ...]) -> Array:
    return np.asarray(np.exp(log_sd(cv) * rng.standard_normal(size)))
