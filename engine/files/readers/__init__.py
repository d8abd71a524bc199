"""One module a kind of file, listed in `kinds`."""
