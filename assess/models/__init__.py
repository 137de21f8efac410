"""The stock assessment models: a module or package each, which offers `MODEL`."""
