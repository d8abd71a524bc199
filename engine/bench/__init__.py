"""From ideal weights to the bench: hardware states, codes, and measurements."""
