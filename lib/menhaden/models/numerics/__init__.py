"""Solvers and statistics that several subjects share."""
