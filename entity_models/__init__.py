"""The domain types, a plan, its cost and verifier, and the planners."""
