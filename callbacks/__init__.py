"""Wiring: read the request or the command line, call `assess`, hand the result to `layouts`."""
