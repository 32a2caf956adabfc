"""The machinery under ``survey_index``: formulas, likelihoods, the solver and the bootstrap."""
