"""State harvest strategies, which are data. docs/projections.md describes their files."""
