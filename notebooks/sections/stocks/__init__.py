"""The sections that the stock reports share."""
