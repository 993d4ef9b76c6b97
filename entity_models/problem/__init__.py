"""The one planning problem that every solver reads, and how it is derived from a scenario."""
