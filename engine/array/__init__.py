"""Positions, element patterns, and the manifold they give. Angles are degrees from the array axis."""
