"""The frozen, validated description of a job, and its file."""
