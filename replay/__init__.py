"""Replays of real results, comparisons with other rating systems, and benchmarks. See README.md."""
