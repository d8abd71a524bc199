"""One module an export format, listed in `table`."""
