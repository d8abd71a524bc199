"""From a problem to weights: one module a method, named as its row in `design.METHODS`."""

from engine.methods.base import method_named
from engine.methods.optimal.line.advice import advise
