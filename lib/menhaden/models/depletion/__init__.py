"""In-season estimates of a local population from its daily depletion."""
