"""Abundance and catchability within the fishing season (Atran 1986)."""
