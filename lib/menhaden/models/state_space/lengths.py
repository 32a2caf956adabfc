"""How fish of each age are spread over the bins of a sample of lengths."""

import casadi as ca
import numpy as np

from menhaden.models.state_space.step import Symbol
from menhaden.models.stocks.stock import Lengths

USUAL_CV = 0.1
_STRAYS = 0.001  # the share of fish that may be of any length, so that none is impossible


def length_key(lengths: Lengths, unknown_cv: Symbol = USUAL_CV) -> Symbol:
    """Bins by ages. Lengths at an age are normal, and the end bins hold all beyond them."""
    edges, columns = lengths.counts.columns.to_numpy(float), []
    for mean, cv in lengths.growth[["length", "cv"]].to_numpy():
        scores = ca.DM(edges[1:] / mean - 1) / (unknown_cv if np.isnan(cv) else cv)
        columns.append(ca.diff(ca.vertcat(-1, ca.erf(scores / np.sqrt(2)), 1)) / 2)
    return (1 - _STRAYS) * ca.horzcat(*columns) + _STRAYS / len(edges)
