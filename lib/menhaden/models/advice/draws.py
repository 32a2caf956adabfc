"""The chances and intervals that repeats of an assessment give, however they were drawn."""

import pandas as pd

from menhaden.models.result import Result

# The draws that fail are the extreme ones, so losing more than this share biases the rest.
MOST_FAILED = 0.1


class Draws(Result):
    """``draws`` has a row for each repeat, with ``f_ratio`` and ``ssb_ratio`` to its thresholds."""

    draws: pd.DataFrame

    @property
    def overfishing(self) -> float:
        """The share of draws with F above their own threshold; NaN with no threshold."""
        return float((self.draws["f_ratio"].dropna() > 1).mean())

    @property
    def depleted(self) -> float:
        """The share of draws with SSB below their own threshold; NaN with no threshold."""
        return float((self.draws["ssb_ratio"].dropna() < 1).mean())

    def interval(self, quantity: str, level: float = 0.9) -> tuple[float, float]:
        """The central interval of one column of ``draws``."""
        low, high = self.draws[quantity].quantile([(1 - level) / 2, (1 + level) / 2])
        return float(low), float(high)

    def summary(self) -> pd.DataFrame:
        """Percentiles of each quantity."""
        table = self.draws.quantile([0.05, 0.5, 0.95], numeric_only=True)
        return table.T.set_axis(["5%", "50%", "95%"], axis="columns")
