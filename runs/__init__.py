"""Sees every company: coordination rounds, the simulation and experiments."""
