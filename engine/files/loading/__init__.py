"""The first step of every job: a design's data files, read once into an array, hardware states and a cut."""
