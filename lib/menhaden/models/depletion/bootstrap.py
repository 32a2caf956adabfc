"""Residual bootstraps of a depletion fit: with its windows fixed, or uncertain too."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import movements, runs
from menhaden.models.depletion.scale import LEAST_VARIANCE, LEVEL
from menhaden.models.depletion.season import INITIAL, RECRUITMENT, Q, Season, absolute
from menhaden.models.depletion.solver import solve
from menhaden.models.numerics.arguments import Array
from menhaden.models.result import Check, Result
from menhaden.words import plural

_BATCH = 2000  # replicates fitted at once, which bounds the memory used
_ROUNDS = 4  # of importance sampling, for uncertain windows
_FEWEST_EFFECTIVE = 10
_NOTABLE_GAP = 0.1  # between the estimate and the replicates' median
_TAIL = (1 - LEVEL) / 2


@dataclass(frozen=True, eq=False)
class DepletionBootstrap(Result):
    """The estimates, and a row of the same quantities for each replicate that converged.

    A replicate whose q is zero has infinite biomass. It counts in percentiles and chances, and
    is left out of means and standard errors.
    """

    estimate: pd.Series
    replicates: pd.DataFrame
    checks: tuple[Check, ...]

    @property
    def unbounded(self) -> int:
        """The number of replicates whose q is zero."""
        return int((self.replicates["q"] == 0).sum())

    @property
    def distant_median(self) -> float | None:
        """The replicates' median exploitable biomass, where it is far from the estimate."""
        median = self.replicates["exploitable_biomass"].quantile(0.5, interpolation="lower")
        gap = abs(median / self.estimate["exploitable_biomass"] - 1)
        return float(median) if _NOTABLE_GAP <= gap < np.inf else None

    def interval(self, name: str = "exploitable_biomass") -> tuple[float, float]:
        """The 95% percentile interval of a quantity."""
        low, high = np.quantile(self.replicates[name], [_TAIL, 1 - _TAIL], method="inverted_cdf")
        return float(low), float(high)

    def summary(self) -> pd.DataFrame:
        """For each quantity: its mean, SE, CV and relative bias, and both kinds of limits."""
        finite = self.replicates.where(np.isfinite(self.replicates))
        mean, error = finite.mean(), finite.std()
        low, high = zip(*map(self.interval, self.replicates), strict=True)
        return pd.DataFrame(
            {
                "estimate": self.estimate,
                "mean": mean,
                "se": error,
                "cv": error / mean,
                "bias": mean / self.estimate - 1,
                "normal_low": self.estimate - 2 * error,
                "normal_high": self.estimate + 2 * error,
                "low": pd.Series(low, mean.index),
                "high": pd.Series(high, mean.index),
            }
        )


Bootstrap = DepletionBootstrap  # Its name in release 1.0.


def bootstrap_depletion(
    fit: DepletionFit, replicates: int = 1000, *, seed: int, window_days: int = 0
) -> DepletionBootstrap:
    """Resample each index's log residuals, add them to the fit, and refit.

    Args:
        window_days: How far each window's first and last day may be wrong. At 0 the windows are
            taken as known, as in Gibson (2007). Otherwise each replicate first draws its own
            windows from that range, in proportion to how well they fit the data.
    """
    if replicates < 2 or window_days < 0:
        raise ModelError("A bootstrap needs 2 or more replicates, and window_days of 0 or more.")
    season, rng, checks = fit.season, np.random.default_rng(seed), []
    moves, starts, residuals = season.movement[None], fit.parameters[None], fit.residuals[None]
    chances = np.ones(1)
    if window_days and season.movement.any():
        if not np.isin(season.movement, (-1, 0, 1)).all():
            raise ModelError("A sentinel index has no windows to vary. Set window_days to 0.")
        tried = min(max(4 * replicates, 500), 4000)
        moves, starts, residuals, chances = _plausible_windows(season, window_days, tried, rng)
        checks.append(_sampling_check(chances))

    parts = []
    for done in range(0, replicates, _BATCH):
        count = min(_BATCH, replicates - done)
        drawn = (
            rng.choice(len(chances), count, p=chances) if len(chances) > 1 else np.zeros(count, int)
        )
        movement = moves[drawn] if len(chances) > 1 else moves
        observed = resample(season, residuals[drawn], rng)
        solved = solve(season, movement=movement, log_observed=observed, start=starts[drawn])
        found = _quantities(season, solved.parameters, observed - solved.residuals, movement)
        parts.append(found[solved.converged])
    kept = pd.concat(parts, ignore_index=True)
    fitted = (season.log_observed - fit.residuals)[None]
    estimate = _quantities(season, fit.parameters[None], fitted, season.movement[None]).iloc[0]
    return DepletionBootstrap(estimate, kept, (*_replicate_checks(kept, replicates), *checks))


def resample(season: Season, residuals: Array, rng: np.random.Generator) -> Array:
    """New log observations for each row of ``residuals``, drawn within each index.

    Residuals are centred, and widened to make up for the parameters that were fitted to them.
    A prior's median is drawn afresh, so that its uncertainty reaches the intervals.
    """
    observed = season.log_observed - residuals
    widening = np.sqrt(len(season.log_observed) / season.degrees_of_freedom)
    for part in season.series.values():
        own = residuals[:, part] - residuals[:, part].mean(axis=1, keepdims=True)
        picks = rng.integers(own.shape[1], size=own.shape)
        observed[:, part] += widening * np.take_along_axis(own, picks, axis=1)
    if season.prior_sd is not None:
        observed[:, -1] += rng.normal(0, season.prior_sd, len(observed))
    return np.asarray(observed)


def _plausible_windows(
    season: Season, reach: int, count: int, rng: np.random.Generator
) -> tuple[Array, Array, Array, Array]:
    """Sets of windows near the season's: their movement, parameters, residuals and chances.

    Beforehand, every shift of an edge within ``reach`` is equally likely. There are too many
    combinations to fit, so each round draws ``count``, preferring the shifts that have fitted well
    so far. The weights undo the rounds' mean preference, and the first round's keeps them bounded.
    """
    edges, signs = runs(season.movement)
    options, each_edge = 2 * reach + 1, np.arange(edges.size)
    preferences, rounds = [np.full((edges.size, options), 1 / options)], []
    for _ in range(_ROUNDS):
        picks = np.column_stack([rng.choice(options, count, p=row) for row in preferences[-1]])
        picks[0] = reach  # The season's own windows, so that at least one set is sound.
        shifted = edges + (picks - reach).reshape(count, -1, 2)
        moves, sound = movements(shifted, signs, len(season.days))
        solved = solve(season, movement=moves[sound])
        rounds.append(
            (picks[sound], moves[sound], solved.parameters, solved.residuals, solved.sum_of_squares)
        )
        picks, moves, parameters, residuals, squares = map(
            np.concatenate, zip(*rounds, strict=True)
        )
        squares += LEAST_VARIANCE
        chances = (squares / squares.min()) ** (-season.degrees_of_freedom / 2)
        chances /= sum(preference[each_edge, picks].prod(axis=1) for preference in preferences)
        chances /= chances.sum()
        favoured = np.array([np.bincount(column, chances, options) for column in picks.T])
        preferences.append(0.75 * favoured + 0.25 / options)
    return moves, parameters, residuals, chances


def _quantities(season: Season, parameters: Array, fitted: Array, movement: Array) -> pd.DataFrame:
    q, expected = parameters[:, Q], season.expected_index(parameters, movement)
    columns = {
        "initial_index": parameters[:, INITIAL],
        "recruitment_index": parameters[:, RECRUITMENT],
        "q": q,
    }
    for name, part in list(season.series.items())[1:]:
        biomass = absolute(expected[:, season.day[part.start]], q)
        columns[f"q {name}"] = (
            np.exp(fitted[:, part.start]) / biomass ** season.exponent[part.start]
        )
    columns["initial_biomass"] = absolute(parameters[:, INITIAL], q)
    columns["recruitment"] = absolute(parameters[:, RECRUITMENT], q)
    return pd.DataFrame(columns | {"exploitable_biomass": season.exploitable(parameters, movement)})


def _replicate_checks(kept: pd.DataFrame, asked: int) -> tuple[Check, Check]:
    unbounded = int((kept["q"] == 0).sum())
    converged, bounded = len(kept) >= 0.99 * asked, unbounded < _TAIL * len(kept)
    return (
        Check(
            "The replicates converged",
            converged,
            f"{len(kept):,} of {asked:,} refits succeeded."
            + " The intervals leave out the rest, and are rough." * (not converged),
            action="Look for a mistyped record or window.",
            id="replicates_converge",
        ),
        Check(
            "The interval for biomass has an upper end",
            bounded,
            f"The stock could be of any size in {unbounded:,} of {len(kept):,} refits."
            + " Only the lower end of its interval can be relied on." * (not bounded),
            action="Observe more often while fishing goes on, or give a prior on q.",
            id="interval_bounded",
        ),
    )


def _sampling_check(chances: Array) -> Check:
    effective = 1 / float(chances @ chances)
    return Check(
        "Enough sets of windows were explored",
        effective >= _FEWEST_EFFECTIVE,
        f"The interval rests on about {plural(round(effective), 'set')} of dates when fish moved."
        + " That is few, so it may be too narrow." * (effective < _FEWEST_EFFECTIVE),
        action="Check that each window is near where the index puts it.",
        id="enough_window_sets",
    )
