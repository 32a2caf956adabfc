"""The files and parameters that the stock reports share."""
