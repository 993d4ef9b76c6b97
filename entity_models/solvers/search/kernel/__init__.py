"""The compiled part of the search. `entry.execute` is its only door."""
