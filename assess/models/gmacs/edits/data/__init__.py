"""Edits of which data a run fits."""
