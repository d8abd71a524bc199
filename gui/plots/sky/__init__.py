"""The views of a planar or conformal array: its map, cuts, solid pattern, elements and grating lobes."""
