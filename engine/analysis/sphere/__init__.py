"""The metrics and warnings of a planar or conformal array, its grating lobes, and cuts through its pattern."""
