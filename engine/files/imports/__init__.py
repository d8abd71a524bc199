"""What a file can be used as, the edit of the design that each use makes, and a preview."""
