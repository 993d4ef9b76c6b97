"""The compiled part of the bound on queues."""
