"""The general Gmacs model."""
