"""Measures chainpact against its targets and baselines. Run `python -m benchmarks.run`."""
