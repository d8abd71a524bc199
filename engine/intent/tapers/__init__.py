"""The classical weights of evenly spaced elements."""
