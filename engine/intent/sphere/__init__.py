"""The shapes and masks of a planar or conformal array."""

from engine.intent.sphere.default_mask import with_default_rows
from engine.intent.sphere.problem import SkyProblem
