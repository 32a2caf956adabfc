"""The wording, tables and sections that the Atlantic and Gulf reports share."""
