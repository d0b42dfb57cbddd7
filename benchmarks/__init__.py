"""Measurements of the targets in docs/benchmarks.md, each a ratio taken in one run."""
