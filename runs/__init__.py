"""The outside world: files, the clock, events, experiments, reports and the command line."""
