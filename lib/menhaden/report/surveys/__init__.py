"""The sections of the survey report."""
