"""What really happens between rounds: the last plan is carried out, and events get in its way."""
