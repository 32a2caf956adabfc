"""Whether catchability differs between years: rank tests with weeks as the blocks."""

from dataclasses import dataclass

import pandas as pd

from menhaden.errors import ModelError
from menhaden.models.catchability.friedman import Friedman, RankTest, friedman, skillings_mack
from menhaden.models.result import Check, Result


@dataclass(frozen=True, eq=False)
class YearTests(Result):
    """Tests by age. Each one's ``ranks`` has the weeks (rows) and years (columns) that it used.

    ``untestable`` says why each age that has no Friedman test has none.
    """

    friedman: dict[int, Friedman]
    skillings_mack: dict[int, RankTest]
    permutation_pvalues: dict[int, float]
    untestable: dict[int, str]
    alpha: float
    checks: tuple[Check, ...]

    @property
    def differing(self) -> dict[int, Friedman]:
        """The Friedman tests that find a difference between years."""
        return {age: test for age, test in self.friedman.items() if self.pvalue(age) < self.alpha}

    @property
    def missed(self) -> list[int]:
        """The ages whose years differ only once the incomplete weeks are counted."""
        found = [age for age, test in self.skillings_mack.items() if test.pvalue < self.alpha]
        return [age for age in found if age in self.friedman and age not in self.differing]

    def pvalue(self, age: int) -> float:
        """The chi-square p-value, or the permutation one where the table is too small for it."""
        test = self.friedman[age]
        return test.pvalue if test.passed else self.permutation_pvalues[age]

    def summary(self) -> pd.DataFrame:
        """Friedman's test for each age."""
        rows = {
            age: [test.statistic, test.df, test.pvalue, self.permutation_pvalues[age]]
            for age, test in self.friedman.items()
        }
        names = ["Chi-square", "d.f.", "p", "Permutation p"]
        return pd.DataFrame.from_dict(rows, "index", columns=names).rename_axis("age")


def compare_years(
    values: pd.DataFrame,
    *,
    minimum_weeks: int = 5,
    minimum_years: int = 3,
    alpha: float = 0.05,
    permutations: int = 9999,
    seed: int = 0,
) -> YearTests:
    """Test each age (column) of ``values``, which is indexed by year and week."""
    if minimum_weeks < 2 or minimum_years < 2:
        raise ModelError("minimum_weeks and minimum_years must each be 2 or more.")
    complete, partial, untestable = {}, {}, {}
    for age in values:
        table = values[age].unstack("year").dropna(how="all").dropna(axis="columns", how="all")
        shared = table[table.count(axis="columns") > 1].dropna(axis="columns", how="all")
        blocks = complete_blocks(shared, minimum_weeks)
        try:
            if len(shared) >= minimum_weeks and shared.shape[1] >= minimum_years:
                partial[age] = skillings_mack(shared)
            if blocks.shape[1] < minimum_years:
                raise ModelError(_too_few(table, minimum_weeks, minimum_years))
            complete[age] = friedman(blocks)
        except ModelError as error:
            untestable[age] = str(error)
    check = Check(
        "Some age has enough weeks and years to test",
        bool(complete),
        f"{len(complete)} of {values.shape[1]} ages were tested."
        if complete
        else "There are too few weeks or years to say whether years differ.",
        action="Add years, or lower minimum_weeks.",
        id="enough_weeks",
    )
    exact = {age: t.permutation_pvalue(permutations, seed=seed) for age, t in complete.items()}
    return YearTests(complete, partial, exact, untestable, alpha, (check,))


def complete_blocks(table: pd.DataFrame, minimum_weeks: int) -> pd.DataFrame:
    """A part of a table of weeks by years that has no gaps, keeping years before weeks.

    Until enough weeks are complete, the year that is most often absent from the fullest weeks is
    dropped; of two such years, the one with fewer values. The values themselves play no part.
    """
    present = table.notna()
    while present.shape[1] and present.all(axis="columns").sum() < minimum_weeks:
        fullest = present.sum(axis="columns").nlargest(minimum_weeks).index
        worst = (present.loc[fullest].sum() + present.mean() / 2).idxmin()
        present = present.drop(columns=worst)
    return table[present.columns].dropna()


def _too_few(table: pd.DataFrame, weeks: int, years: int) -> str:
    if table.shape[1] < years:
        return f"Friedman's test needs values in {years} years, and has them in {table.shape[1]}."
    return (
        f"Friedman's test needs {years} years with values in the same {weeks} weeks, and found no "
        f"such set among {table.count().sum()} values in {table.shape[1]} years."
    )
