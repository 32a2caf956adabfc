"""The survey page's wording and table layouts."""
