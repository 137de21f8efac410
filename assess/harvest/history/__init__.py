"""The record of advice: what was specified and published for a stock, and a run beside it."""
