"""The meaning of one cell, however it is spelled. If it has none, a ValueError gives the remedy."""
