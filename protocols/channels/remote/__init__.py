"""The channel between hosts: sealed, confirmed messages through a NATS broker, and masked sums."""
