"""The lab sheet."""
