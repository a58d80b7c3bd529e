"""Benchmarks and the paper's experiments. See docs/experiments.md, or run `python -m bench --help`."""
