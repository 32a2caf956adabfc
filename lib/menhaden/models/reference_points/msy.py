"""A spawner-recruit curve joined to a life per recruit: its equilibria, and the best of them."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.optimize import minimize_scalar

from menhaden.models.numerics.arguments import Array
from menhaden.models.reference_points.per_recruit import PerRecruit

CurveForm = Literal["beverton_holt", "ricker"]
_GRID = np.append(0.0, np.geomspace(1e-4, 1e2, 60))  # F at the most fished age


@dataclass(frozen=True)
class Curve:
    """R = alpha S / (1 + beta S), or Ricker's alpha S exp(-beta S). Each may be one of many."""

    form: CurveForm
    alpha: Any
    beta: Any

    @classmethod
    def of(
        cls,
        form: CurveForm,
        unfished: Any,
        compensation: Any,
        per_recruit: float,
        log: Any = np.log,
    ) -> "Curve":
        """From the ``unfished`` recruits, and the spawners ``per_recruit`` that they become.

        ``compensation`` is how many times better the young survive when spawners are fewest.
        Symbols bring their own ``log``.
        """
        crowding = log(compensation) if form == "ricker" else compensation - 1
        return cls(form, compensation / per_recruit, crowding / (unfished * per_recruit))

    def __call__(self, ssb: Any) -> Any:
        crowding = self.beta * ssb
        return self.alpha * ssb * (np.e**-crowding if self.form == "ricker" else 1 / (1 + crowding))

    def steepness(self, life: PerRecruit) -> float:
        """The share of the unfished recruits that a fifth of the unfished spawners give."""
        ratio = float(self.alpha * life.spawners_at(0.0))
        return float(ratio**0.8 / 5 if self.form == "ricker" else ratio / (4 + ratio))

    def spawners_at(self, f: Any, life: PerRecruit) -> Array:
        """The spawning stock that replaces itself under a lasting F; 0 if none does."""
        ratio = np.maximum(self.alpha * life.spawners_at(f), 1)
        return np.asarray((np.log(ratio) if self.form == "ricker" else ratio - 1) / self.beta)

    def yield_at(self, f: Any, life: PerRecruit) -> Array:
        """The catch that it then gives each year (Sissenwine and Shepherd 1987)."""
        return np.asarray(self(self.spawners_at(f, life)) * life.yield_at(f))

    def f_msy(self, life: PerRecruit) -> float | None:
        """The F of the greatest lasting catch; None if there is no catch, or it only rises."""
        grid = _GRID / life.selectivity.max()
        at = int(self.yield_at(grid, life).argmax())
        if at in (0, len(grid) - 1):
            return None
        found = minimize_scalar(
            lambda f: -self.yield_at(f, life),
            bounds=grid[[at - 1, at + 1]],
            options={"xatol": 1e-7},
        )
        return float(found.x)
