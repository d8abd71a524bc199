"""Plots, and the handles that are dragged on them."""
