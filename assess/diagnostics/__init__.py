"""Diagnostics. Each is a function of Runs, and knows no model."""
