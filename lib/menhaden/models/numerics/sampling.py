"""Random numbers that cover their range more evenly than independent ones do."""

from collections.abc import Sequence

import numpy as np
from scipy.stats import qmc

from menhaden.models.numerics.arguments import Array


def spread(count: int, dimensions: int, seed: Sequence[int]) -> Array:
    """Rows of uniform numbers: a scrambled Halton sequence, any run of which is spread evenly."""
    sequence = qmc.Halton(dimensions, seed=np.random.default_rng(seed))
    return np.asarray(sequence.random(count).clip(1e-12, 1 - 1e-12))


def stratified(dimensions: int, groups: int, size: int, seed: int) -> Array:
    """Uniform numbers, as dimensions by ``groups`` times ``size``.

    Each group is a Latin hypercube: in every dimension, it has one in each of ``size`` equal parts.
    """
    rng, shape = np.random.default_rng(seed), (dimensions, groups, size)
    parts = rng.permuted(np.broadcast_to(np.arange(size), shape), axis=-1)
    return np.asarray((parts + rng.random(shape)).reshape(dimensions, -1) / size)
