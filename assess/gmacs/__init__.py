"""Read the files of Gmacs runs. docs/gmacs.md describes what is read, and how."""
