"""Cuts a joint scenario into companies, holds a round among them or centrally, and merges their plans."""
