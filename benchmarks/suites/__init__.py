"""One module for each table, with `run(cases, public, quick) -> str`."""
