"""A stock, and what can be asked of any model that is fitted to it."""
