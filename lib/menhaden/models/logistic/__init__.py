"""The parts of the logistic production model that ``fit_production`` is made from."""
