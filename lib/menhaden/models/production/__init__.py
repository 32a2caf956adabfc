"""Surplus-production models, and the effort that they are fitted to."""
