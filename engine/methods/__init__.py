"""Synthesis methods: one module each, listed in `table`."""
