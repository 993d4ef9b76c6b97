"""The meaning of a single cell, however it is spelled. A cell that has none raises ValueError with a remedy."""
