"""What a fit says of the future, with no refit. docs/projections.md has the methods."""
