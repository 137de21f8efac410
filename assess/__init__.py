"""Stock assessment models, their fits and their diagnostics."""
