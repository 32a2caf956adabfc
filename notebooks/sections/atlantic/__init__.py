"""The sections of the two Atlantic pages."""
