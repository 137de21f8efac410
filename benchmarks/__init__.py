"""The benchmark: `python -m benchmarks [PART...]`. docs/benchmarks.md gives the method."""
