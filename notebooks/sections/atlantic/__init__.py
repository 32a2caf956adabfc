"""The inputs and wording of the two Atlantic pages."""
