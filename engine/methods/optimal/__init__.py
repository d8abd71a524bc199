"""The `optimal` method: the best excitation under a mask."""

from engine.methods.optimal.choice import solve
from engine.methods.optimal.study import study
