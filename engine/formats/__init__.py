"""Export formats: one module each, listed in `table`."""
