"""Harvest rules, tested in a closed loop with the real assessment."""
