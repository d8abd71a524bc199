"""The `optimal` method: the best excitation under a mask."""
