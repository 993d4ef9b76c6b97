"""Measures chainpact against the best known plans and other solvers. Run `python -m benchmarks.run`."""
