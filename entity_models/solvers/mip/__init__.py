"""Exact methods: the MIP, the LP that settles times, and lower bounds."""
