"""Run, the one result type, with its records and tables."""
