"""The catch equation over unequal intervals with runs of zero catches."""

import numpy as np
import pytest

from menhaden import ModelError
from menhaden.models.catchability.tomlinson import solve_backward, solve_forward, solve_total

seeds = pytest.mark.parametrize("seed", range(15))


def cohort(seed, n=30):
    """Catch, M, durations, numbers and F, with about half the intervals unfished."""
    rng = np.random.default_rng(seed)
    m, t = rng.uniform(0, 0.05, n), rng.uniform(0.3, 3, n)
    f = rng.uniform(0.005, 0.15, n) * (rng.random(n) < 0.5)
    f[[0, -1]] = 0.03, 0.08
    z = f + m
    numbers = 1000 * np.exp(z * t - np.cumsum(z * t))
    return numbers * f / z * (1 - np.exp(-z * t)), m, t, numbers, f


@seeds
def test_forward_backward_and_total_solutions_all_find_the_truth(seed):
    catch, m, t, numbers, f = cohort(seed)
    for solve, given in ((solve_forward, f[0]), (solve_backward, f[-1]), (solve_total, f @ t)):
        solved = solve(catch, m, given, t)
        assert solved.numbers == pytest.approx(numbers, rel=1e-8)
        assert solved.f == pytest.approx(f, rel=1e-8)


@seeds
def test_forward_retraces_backward_from_any_terminal_f(seed):
    catch, m, t, *_ = cohort(seed)
    back = solve_backward(catch, m, np.random.default_rng(seed).uniform(0.01, 1), t)
    assert solve_forward(catch, m, back.f[0], t).numbers == pytest.approx(back.numbers, rel=1e-7)


@seeds
def test_merging_empty_intervals_changes_no_abundance(seed):
    catch, m, t, *_ = cohort(seed)
    starts = np.flatnonzero((catch > 0) | (np.roll(catch, 1) > 0))
    merged_t = np.add.reduceat(t, starts)
    merged = solve_backward(catch[starts], np.add.reduceat(m * t, starts) / merged_t, 0.2, merged_t)
    assert len(starts) < len(catch)
    assert merged.numbers == pytest.approx(solve_backward(catch, m, 0.2, t).numbers[starts])


@pytest.mark.parametrize("solve", [solve_backward, solve_forward, solve_total])
def test_cohorts_solved_together_are_as_when_alone(solve):
    catch = np.array([[0, 0, 5, 0, 0, 3], [4, 2, 1, 0, 0, 0], [0, 0, 0, 7, 0, 0], [0] * 6])
    together = solve(catch, 0.01, [0.1, 0.2, 0.3, np.nan]).numbers
    for row, weeks, f in ((0, slice(2, 6), 0.1), (1, slice(0, 3), 0.2), (2, slice(3, 4), 0.3)):
        assert together[row, weeks] == pytest.approx(solve(catch[row, weeks], 0.01, f).numbers)
    assert np.isfinite(together).sum(axis=1).tolist() == [4, 3, 1, 0]


def test_a_forward_solution_that_runs_out_of_fish_says_so():
    with pytest.raises(ModelError, match="runs out of fish in interval 4: the catch is 50,"):
        solve_forward([10, 0, 0, 50], 0.01, 0.5)
    with pytest.raises(ModelError, match="interval 2 of cohort 2"):
        solve_forward([[10, 1], [10, 50]], 0.01, 0.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -1], 0.1, 0.1), "catch must"),
        (([1, 1], np.nan, 0.1), "m must"),
        (([1, 1], 0.1, 0), "last_f must"),
        (([1, 1], 0.1, 0.1, [1, 0]), "durations must"),
        (([1, 1], [0.1] * 3, 0.1), "one per interval"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ModelError, match=message):
        solve_backward(*arguments)
