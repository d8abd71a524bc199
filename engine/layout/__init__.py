"""Choosing the geometry: positions, thinning, the fewest elements, and subarrays."""

from engine.layout.choice import ChosenLayout, choose_layout
