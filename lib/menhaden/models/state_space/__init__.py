"""A state-space assessment: a stock that changes at random, seen through data with error."""
