"""Frozen data that the planners, the verifier and the outside world all speak in."""
