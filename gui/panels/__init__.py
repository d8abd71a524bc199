"""Editors of the design and views of its result."""
