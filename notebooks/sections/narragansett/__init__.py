"""The sections of the in-season bulletin."""
