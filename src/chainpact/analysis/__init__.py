"""Studies of a result: why an order is late, its chances under risk, and its rail figures."""
