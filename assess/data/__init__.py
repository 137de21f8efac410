"""Observations: their tables, checks and files."""
