"""Ricker and Beverton-Holt spawner-recruit curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.optimize import least_squares
from scipy.special import lambertw

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array, Values
from menhaden.models.result import Check, Result

TITLES = {"ricker": "Ricker", "beverton_holt": "Beverton-Holt"}


@dataclass(frozen=True, eq=False)
class RecruitmentFit(Result):
    """A fitted curve. ``pairs`` holds the ``spawners`` and ``recruits`` it was fitted to."""

    model: str
    errors: str
    alpha: float
    beta: float
    covariance: Array
    sum_of_squares: float
    pairs: pd.DataFrame
    checks: tuple[Check, ...]

    @property
    def standard_errors(self) -> tuple[float, float]:
        """Asymptotic standard errors of alpha and beta."""
        alpha, beta = np.sqrt(np.diag(self.covariance))
        return float(alpha), float(beta)

    @property
    def beta_differs_from_zero(self) -> bool:
        """Whether the asymptotic 95% interval of beta leaves out zero."""
        return bool(self.beta > self._t(0.95) * self.standard_errors[1])

    @property
    def r_squared(self) -> float:
        """The variance explained, on the fit's own scale; below 0 if the mean fits better."""
        recruits = self.pairs["recruits"].to_numpy()
        values = np.log(recruits) if self.errors == "lognormal" else recruits
        total = float(np.sum((values - values.mean()) ** 2))
        return 1 - self.sum_of_squares / total if total else 0.0

    @property
    def max_recruits(self) -> float | None:
        """The curve's peak or asymptote; None if it rises without limit."""
        if self.model == "ricker":
            return self.alpha / (self.beta * np.e) if self.beta > 0 else None
        return 1 / self.alpha if self.alpha > 0 else None

    @property
    def half_max_spawners(self) -> float | None:
        """The spawners that give half the maximum recruitment (Myers et al. 1994)."""
        if self.alpha <= 0 or self.beta <= 0:
            return None
        return ricker_half_max(self.beta) if self.model == "ricker" else self.beta / self.alpha

    @property
    def survival(self) -> pd.DataFrame:
        """``observed`` recruits per spawner, and ``relative``: observed / expected - 1."""
        spawners, recruits = self.pairs["spawners"], self.pairs["recruits"]
        return pd.DataFrame(
            {"observed": recruits / spawners, "relative": recruits / self.predict(spawners) - 1}
        )

    def predict(self, spawners: ArrayLike) -> Array:
        """Recruits on the curve: the mean for normal errors, and the median for lognormal."""
        return _curve(self.model, self.alpha, self.beta, np.asarray(spawners, dtype=float))

    def interval(self, spawners: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """The curve (``recruits``) with its delta-method ``lower`` and ``upper`` limits."""
        spawners = np.atleast_1d(np.asarray(spawners, dtype=float))
        gradient = _gradient(self.model, self.alpha, self.beta, spawners)
        margin = self._t(level) * np.sqrt(((gradient @ self.covariance) * gradient).sum(axis=1))
        curve = self.predict(spawners)
        return pd.DataFrame(
            {"recruits": curve, "lower": np.maximum(curve - margin, 0), "upper": curve + margin},
            index=pd.Index(spawners, name="spawners"),
        )

    def summary(self) -> pd.DataFrame:
        """Estimates and standard errors."""
        return pd.DataFrame(
            {"Estimate": [self.alpha, self.beta], "Standard error": self.standard_errors},
            index=["alpha", "beta"],
        )

    def _t(self, level: float) -> float:
        return float(stats.t.ppf((1 + level) / 2, len(self.pairs) - 2))


def fit_recruitment(
    spawners: Values,
    recruits: Values,
    model: str = "ricker",
    errors: str = "normal",
    *,
    without: Sequence[int] = (),
) -> RecruitmentFit:
    """Fit recruits R to the spawners S that produced them, by least squares (Ricker 1975).

        "ricker"           R = alpha S exp(-beta S)
        "beverton_holt"    R = S / (alpha S + beta)

    ``errors`` is "normal", or "lognormal" for least squares on ln R. Series are paired by label,
    so index both by year class; a label missing from either is left out, as are those in
    ``without``. Neither parameter may be negative.

    Validated against R on Norwegian cod.
    """
    model = model.lower().replace("-", "_")
    if model not in TITLES:
        raise ModelError(f"model must be 'ricker' or 'beverton_holt', not {model!r}.")
    if errors not in ("normal", "lognormal"):
        raise ModelError(f"errors must be 'normal' or 'lognormal', not {errors!r}.")
    pairs = _pairs(spawners, recruits).drop(index=list(without), errors="ignore")
    if len(pairs) < 3:
        raise ModelError(f"A curve needs 3 pairs of spawners and recruits; there are {len(pairs)}.")
    s, r = pairs["spawners"].to_numpy(), pairs["recruits"].to_numpy()
    if not np.isfinite([s, r]).all() or (s <= 0).any() or (r < 0).any() or not r.any():
        raise ModelError("spawners must be above zero, and recruits zero or more.")
    log = errors == "lognormal"
    if log and not r.all():
        raise ModelError("recruits must be above zero for lognormal errors.")

    best = _least_squares(model, s / s.mean(), r / r.mean(), log)
    rate, size = r.mean() / s.mean(), s.mean()
    units = np.array([rate, 1 / size] if model == "ricker" else [1 / r.mean(), 1 / rate])
    alpha, beta = np.where(best.x < 1e-8, 0.0, best.x) * units
    determined = np.linalg.cond(best.jac) < 1e8
    covariance = np.full((2, 2), np.nan)
    if determined:
        variance = 2 * best.cost / (len(s) - 2)
        covariance = variance * np.linalg.inv(best.jac.T @ best.jac) * np.outer(units, units)
    checks = (
        Check(
            "The curve's parameters are determined",
            best.success and determined,
            f"Fitted to {len(s)} year classes, with spawners from {s.min():.3g} to {s.max():.3g}.",
            "A curve needs year classes from a wider range of spawning stock.",
            id="curve_determined",
        ),
        Check(
            "Both parameters are above zero",
            alpha > 0 and beta > 0,
            f"Alpha is {alpha:.3g} and beta is {beta:.3g}.",
            "The best curve is a straight line, so take no benchmark from its shape.",
            id="curve_positive",
        ),
    )
    squares = 2 * best.cost * (1 if log else r.mean() ** 2)
    return RecruitmentFit(
        model, errors, float(alpha), float(beta), covariance, float(squares), pairs, checks
    )


def ricker_half_max(beta: float) -> float:
    """The spawners, left of the peak, at which a Ricker curve is at half its height."""
    return float(-lambertw(-0.5 / np.e).real / beta)


def _pairs(spawners: Values, recruits: Values) -> pd.DataFrame:
    labelled = isinstance(spawners, pd.Series | dict) and isinstance(recruits, pd.Series | dict)
    try:
        if labelled:
            columns = {"spawners": pd.Series(spawners), "recruits": pd.Series(recruits)}
        else:
            columns = {"spawners": np.asarray(spawners), "recruits": np.asarray(recruits)}
        return pd.DataFrame(columns, dtype=float).dropna().sort_index()
    except ValueError:
        raise ModelError(
            "spawners and recruits must be numbers, either of equal length or labelled by "
            "year class with no label twice."
        ) from None


def _curve(model: str, alpha: float, beta: float, s: Array) -> Array:
    if model == "ricker":
        return np.asarray(alpha * s * np.exp(-beta * s))
    return np.asarray(s / np.where(s > 0, alpha * s + beta, 1))


def _gradient(model: str, alpha: float, beta: float, s: Array) -> Array:
    if model == "ricker":
        return np.column_stack([np.ones_like(s), -alpha * s]) * (s * np.exp(-beta * s))[:, None]
    denominator = np.where(s > 0, alpha * s + beta, 1)[:, None]
    return np.asarray(-np.column_stack([s * s, s]) / denominator**2)


def _least_squares(model: str, s: Array, r: Array, log: bool) -> Any:
    """Refine the best of a scan over the curve's shape, as the surface can have two minima."""

    def residuals(x: Array) -> Array:
        curve = _curve(model, x[0], x[1], s)
        return np.log(np.maximum(curve, 1e-300) / r) if log else curve - r

    def jacobian(x: Array) -> Array:
        gradient = _gradient(model, x[0], x[1], s)
        return np.asarray(gradient / _curve(model, x[0], x[1], s)[:, None]) if log else gradient

    def start(shape: float) -> Array:
        unit = np.maximum(_curve(model, 1.0, shape, s), 1e-150)
        height = np.exp(np.log(r / unit).mean()) if log else unit @ r / (unit @ unit)
        return np.array([height, shape] if model == "ricker" else [1 / height, shape / height])

    starts = [start(shape) for shape in np.geomspace(1e-3, 30, 40)]
    first = min(starts, key=lambda x: float(np.sum(residuals(x) ** 2)))
    return least_squares(
        residuals, first, jacobian, bounds=(0, np.inf), xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
