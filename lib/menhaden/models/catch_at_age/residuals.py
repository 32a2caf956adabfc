"""How far the fitted model lies from each kind of data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtr

from menhaden.models.catch_at_age.dynamics import Fishing
from menhaden.models.catch_at_age.objective import log_shares
from menhaden.models.catch_at_age.observations import FleetArrays, Observations


@dataclass(frozen=True, eq=False)
class FleetFit:
    """One fleet's estimates and fit, in the years that it fished.

    ``f`` is by age. ``landings`` (1,000 t) and ``mean_age`` have the columns ``observed`` and
    ``predicted``. ``residuals`` are the Pearson residuals of the age compositions.
    ``implied_sample_size`` is the one that the misfit in mean age suggests (Francis 2011, TA1.8).
    """

    f: pd.DataFrame
    a50: pd.Series
    slope: float
    landings: pd.DataFrame
    mean_age: pd.DataFrame
    residuals: pd.DataFrame
    sample_size: float
    implied_sample_size: float

    @property
    def one_sided_ages(self) -> dict[int, bool]:
        """The ages that the model misses on one side; True where it predicts too few fish."""
        return one_sided_ages(self.residuals)


def fleet_fit(fleet: FleetArrays, fishing: Fishing, data: Observations) -> FleetFit:
    """Set a fleet's predictions beside its data."""
    years, ages = data.years[fleet.rows], data.ages.to_numpy()
    shares = np.exp(log_shares(fishing))
    landed = (np.exp(fishing.log_catch) * fleet.weight).sum(axis=1)
    spread = np.sqrt(np.maximum(shares * (1 - shares), 1e-300) / fleet.sample_size)
    observed, predicted = fleet.shares @ ages, shares @ ages
    one_fish = np.sqrt((shares * (ages - predicted[:, None]) ** 2).sum(axis=1))
    misfit = pd.Series((observed - predicted) / one_fish).var()
    return FleetFit(
        f=pd.DataFrame(np.exp(fishing.log_f), years, data.ages),
        a50=pd.Series(ages[0] - fishing.logit[:, 0] / fishing.slope, years),
        slope=fishing.slope,
        landings=pd.DataFrame({"observed": fleet.landings, "predicted": landed}, years),
        mean_age=pd.DataFrame({"observed": observed, "predicted": predicted}, years),
        residuals=pd.DataFrame((fleet.shares - shares) / spread, years, data.ages),
        sample_size=fleet.sample_size,
        implied_sample_size=float(1 / misfit) if misfit else np.inf,
    )


def one_sided_ages(residuals: pd.DataFrame) -> dict[int, bool]:
    """The ages whose residuals keep to one side; True where the model predicts too few fish.

    They are found by a sign test at 5% over all ages. Mean age can fit well despite them.
    """
    years, above = len(residuals), (residuals > 0).sum()
    chance = 2 * bdtr(np.minimum(above, years - above), years, 0.5)
    return dict((above > years / 2)[np.asarray(chance < 0.05 / len(above))].items())
