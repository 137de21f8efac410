"""Read what Gmacs prints into a Run."""
