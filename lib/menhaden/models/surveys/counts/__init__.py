"""The machinery under ``fit_index``: formulas, likelihoods and the bootstrap."""
