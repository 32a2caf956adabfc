"""Stocks whose truth is known, to test an assessment against."""
