"""The weekly VPA of many simulated seasons at once, against SciPy's root finder week by week."""

import math
import os
import sys
import time

for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import numpy as np  # noqa: E402
from scipy.optimize import brentq  # noqa: E402

from menhaden.models.catchability.tomlinson import solve_backward  # noqa: E402

TARGET = 10
SEASONS, WEEKS, M, LAST_F = 3750, 40, 0.0087, 0.04


def excess(f, ratio):
    return f / (f + M) * math.expm1(f + M) - ratio


def one_season(catch):
    z = LAST_F + M
    numbers = [catch[-1] * z / LAST_F / -math.expm1(-z)]
    for caught in catch[-2::-1]:
        f = brentq(excess, 0, 20, (caught / numbers[-1],), xtol=1e-14) if caught else 0
        numbers.append(numbers[-1] * math.exp(f + M))
    return numbers[::-1]


def timed(run):
    """The answer, and the least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        answer = run()
        times.append(time.process_time() - start)
    return answer, min(times)


def main():
    rng = np.random.default_rng(1)
    catch = rng.lognormal(2, 0.6, (SEASONS, WEEKS))
    catch[:, 1:-1] *= rng.random((SEASONS, WEEKS - 2)) < 0.8
    ours, fast = timed(lambda: solve_backward(catch, M, LAST_F).numbers)
    theirs, slow = timed(lambda: [one_season(season) for season in catch.tolist()])
    agree = np.allclose(ours, theirs, rtol=1e-9)
    met = slow / fast >= TARGET
    print(
        f"Weekly VPA, {SEASONS:,} seasons: {slow / fast:.0f} times as fast as a loop over brentq "
        f"(target {TARGET}: {'met' if met else 'missed'}). "
        f"The answers {'agree' if agree else 'differ'}."
    )
    return 0 if met and agree else 1


if __name__ == "__main__":
    sys.exit(main())
