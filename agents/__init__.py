"""The Mesa model and the entity agent: private data, standing agreements, what to say next."""
