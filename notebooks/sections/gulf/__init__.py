"""The wording of the Gulf page."""
