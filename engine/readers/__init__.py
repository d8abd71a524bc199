"""Readers of users' data files. None of them evaluates or unpickles anything."""
