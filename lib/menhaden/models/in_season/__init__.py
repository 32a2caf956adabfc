"""The parts of the in-season depletion analysis. ``models.depletion`` fits the model itself."""
