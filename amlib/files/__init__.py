"""Tables and models, read from and written to disk."""
