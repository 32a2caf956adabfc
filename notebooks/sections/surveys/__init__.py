"""The sections of the survey page."""
