"""Read and write the files that Gmacs is given. docs/gmacs-files.md lists their layouts."""

from assess.gmacs.inputs.folder import read_inputs
from assess.gmacs.inputs.writing import write_inputs

__all__ = ["read_inputs", "write_inputs"]
