"""Read and write the files that Gmacs is given. docs/gmacs-model.md lists their layouts."""

from assess.gmacs.inputs.folder import read_inputs

__all__ = ["read_inputs"]
