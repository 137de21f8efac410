"""Read and write the files that Gmacs is given."""
