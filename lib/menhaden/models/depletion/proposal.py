"""Movement windows proposed from the indices and from the catches of sentinel traps.

A pulse in the traps says when fish moved, and the indices say which way. Windows are added one at
a time while they lower a BIC-like score. A window costs ln n for its direction, and ln n for each
end that the traps do not supply.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from menhaden.models.depletion.fit import DepletionFit
from menhaden.models.depletion.movement import Integers, movements, runs
from menhaden.models.depletion.scale import LEAST_VARIANCE
from menhaden.models.depletion.season import Season
from menhaden.models.depletion.solver import solve
from menhaden.models.numerics.arguments import Array

_LENGTHS = (3, 6, 9, 13)  # days that a new window starts with, before its ends are adjusted
_LONGEST_LULL = 2  # days without a large catch that a pulse may span, such as a weekend
_PER_WINDOW = 3  # parameters: a start, an end and a direction


@dataclass(frozen=True, eq=False)
class _Choice:
    edges: Integers
    signs: Integers
    score: float


def trap_pulses(traps: pd.Series, share: float) -> pd.Series:
    """Whether each day lies in a run of catches above ``share`` of the season's largest."""
    large = np.flatnonzero(traps > share * traps.max())
    pulse = np.zeros(len(traps), dtype=bool)
    for run in np.split(large, np.flatnonzero(np.diff(large) > _LONGEST_LULL + 1) + 1):
        if run.size:
            pulse[run[0] : run[-1] + 1] = True
    return pd.Series(pulse, traps.index)


def propose_movement(fit: DepletionFit, pulses: pd.Series | None = None) -> pd.Series:
    """Daily movement that suits the fit's data. The fit's own windows play no part."""
    season = fit.season
    days = len(season.days)
    marked = np.zeros(days) if pulses is None else pulses.reindex(season.days, fill_value=False)
    hints, _ = runs(np.asarray(marked, dtype=float))
    # The first window sets the rate of movement, and with it the length of the rest. So the
    # search starts afresh from each length.
    best = min((_search(season, hints, length) for length in _LENGTHS), key=lambda c: c.score)
    return pd.Series(movements(best.edges[None], best.signs, days)[0][0], season.days)


def _search(season: Season, hints: Integers, length: int) -> _Choice:
    best = _best(season, hints, np.zeros((1, 0, 2), np.int64), np.zeros((1, 0), np.int64))
    # Each window needs observations to spare, or it could fit any few flights exactly.
    spare = len(season.day) - 3 - len(season.further)
    while 2 * _PER_WINDOW * (len(best.signs) + 1) <= spare:
        additions = _additions(best, hints, length, len(season.days))
        larger = _adjusted(season, hints, _best(season, hints, *additions))
        if larger.score >= best.score:
            break
        best = larger
    return best


def _additions(
    choice: _Choice, hints: Integers, length: int, days: int
) -> tuple[Integers, Integers]:
    """The windows so far with each possible new one, in each direction."""
    grid = [(first, first + length - 1) for first in range(1, days)]
    new = np.tile(np.vstack([hints, np.array(grid).clip(max=days - 1)]), (2, 1))
    edges = np.concatenate([np.tile(choice.edges, (len(new), 1, 1)), new[:, None]], axis=1)
    directions = np.repeat([1, -1], len(new) // 2)
    return edges, np.column_stack([np.tile(choice.signs, (len(new), 1)), directions])


def _adjusted(season: Season, hints: Integers, choice: _Choice) -> _Choice:
    """Move the ends of one window, or of all together, for as long as that helps."""
    count = len(choice.signs)
    shifts = np.array([(first, last) for first in range(-3, 4) for last in range(-3, 4)])
    # One rate serves every window, so their lengths often have to change together.
    moved = np.vstack([np.eye(count, dtype=np.int64), np.ones((1, count), np.int64)])
    steps = (moved[:, None, :, None] * shifts[:, None]).reshape(-1, count, 2)
    while True:
        edges = (choice.edges + steps).clip(1, len(season.days) - 1)
        nearby = _best(season, hints, edges, np.tile(choice.signs, (len(steps), 1)))
        if nearby.score >= choice.score - 1e-6:
            return choice
        choice = nearby


def _best(season: Season, hints: Integers, edges: Integers, signs: Integers) -> _Choice:
    moves, sound = movements(edges, signs, len(season.days))
    scores: Array = np.full(len(edges), np.inf)
    n = len(season.log_observed)
    if sound.any():
        squares = solve(season, movement=moves[sound]).sum_of_squares
        scores[sound] = n * np.log(squares + LEAST_VARIANCE)
    supplied = sum(np.isin(edges[..., end], hints[:, end]).sum(axis=1) for end in (0, 1))
    scores += np.log(n) * (_PER_WINDOW * edges.shape[1] - supplied)
    best = scores.argmin()
    return _Choice(edges[best], signs[best], float(scores[best]))
