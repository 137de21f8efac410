"""Crab stock assessment models, diagnostics and harvest rules. `__all__` is the public surface."""

from assess.api import fit
from assess.diagnostics.retrospective import retrospective
from assess.errors import InputError
from assess.run import Run

__all__ = ["InputError", "Run", "fit", "retrospective"]
