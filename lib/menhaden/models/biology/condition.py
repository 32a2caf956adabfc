"""Weight at length in two groups of fish, and a test of whether one is in better condition."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from menhaden.errors import ModelError
from menhaden.models.numerics.arguments import Array
from menhaden.models.numerics.regression import fit_line
from menhaden.models.result import Check, Result

_FEWEST_FISH, _FEWEST_SAMPLES = 10, 2


@dataclass(frozen=True, eq=False)
class Condition(Result):
    """Two weight-length curves, and the gap between them.

    Attributes:
        curves: By group: ``fish``, ``samples``, ``a``, ``b`` and ``b_se`` of W = a L^b.
        difference: How much heavier the second group is at the same length, as a share.
        interval: Its 95% interval.
        points: The ``length``, ``weight`` and ``group`` of each fish used.
    """

    curves: pd.DataFrame
    difference: float
    interval: tuple[float, float]
    pvalue: float
    points: pd.DataFrame
    checks: tuple[Check, ...]

    @property
    def differs(self) -> bool:
        """Whether the groups clearly differ: the 95% interval of the gap leaves out zero."""
        return not self.interval[0] <= 0 <= self.interval[1]

    def summary(self) -> pd.DataFrame:
        """Each group's curve."""
        return self.curves


def compare_condition(
    length: pd.Series,
    weight: pd.Series,
    group: pd.Series,
    sample: pd.Series,
    names: tuple[str, str],
) -> Condition:
    """Fit ln W = ln a + b ln L to each of two groups, and test their gap at a common slope.

    Fish from one ``sample`` are alike, so counting them as independent would make any gap look
    certain. The gap's standard error comes from leaving out one sample at a time.
    """
    fish = pd.DataFrame({"length": length, "weight": weight, "group": group, "sample": sample})
    fish = fish[fish["group"].isin(names)].dropna()
    if (fish[["length", "weight"]] <= 0).any(axis=None):
        raise ModelError("Every length and weight must be above zero.")
    curves = pd.DataFrame(
        [_curve(name, fish[fish["group"] == name]) for name in names], list(names)
    )
    design = np.column_stack(
        [np.ones(len(fish)), np.log(fish["length"]), fish["group"] == names[1]]
    )
    logs, (codes, samples) = np.log(fish["weight"].to_numpy()), pd.factorize(fish["sample"])
    gap = _gap(design, logs)
    without = [_gap(design[codes != code], logs[codes != code]) for code in range(len(samples))]
    error, df = np.sqrt((len(samples) - 1) * np.var(without)), curves["samples"].min() - 1
    low, high = np.expm1(gap + np.array([-1, 1]) * special.stdtrit(df, 0.975) * error)
    pvalue = 2 * special.stdtr(df, -abs(gap) / max(error, 1e-12))
    plausible = bool(curves["b"].between(2, 4).all())
    check = Check(
        "Weight rises with about the cube of length",
        plausible,
        f"Weight rises with length to the powers {curves['b'].iloc[0]:.2f} and "
        f"{curves['b'].iloc[1]:.2f}."
        + " That is far from the usual 3, so the comparison is doubtful."
        * (not plausible),
        action="Look for mistyped lengths or weights, or too narrow a range of lengths.",
        id="length_weight_cube",
    )
    points = fish.drop(columns="sample")
    return Condition(curves, float(np.expm1(gap)), (low, high), float(pvalue), points, (check,))


def _curve(name: str, fish: pd.DataFrame) -> dict[str, float]:
    samples = fish["sample"].nunique()
    if len(fish) < _FEWEST_FISH or samples < _FEWEST_SAMPLES:
        raise ModelError(
            f"Each group needs {_FEWEST_FISH} weighed fish from {_FEWEST_SAMPLES} samples, and "
            f"“{name}” has {len(fish):,} from {samples}."
        )
    line = fit_line(np.log(fish["length"]), np.log(fish["weight"]))
    curve = {"a": float(np.exp(line.intercept)), "b": line.slope, "b_se": line.slope_error}
    return {"fish": len(fish), "samples": samples, **curve}


def _gap(design: Array, logs: Array) -> float:
    return float(np.linalg.lstsq(design, logs)[0][2])
