"""Harvest rules and what follows from them."""
