"""One pattern for all the elements, which with the array factor gives each field of the array."""

import numpy as np

from engine.antenna import Directions
from engine.common import Reals
from engine.intent import Problem

_COMPONENTS = {"co": slice(1), "cross": slice(1, 2), "total": slice(2)}


def element_gains(problem: Problem, field: str, directions: Directions) -> Reals:
    """The size of a field of one element, with its ports driven as steering drives them.

    It is exact for elements that are turned alike, and the mean of any others.
    """
    model = problem.model.seen(field)
    if (own := model.polarisation) and own.is_aligned and own.basis and (vector := model.vector):
        by_kind = np.zeros(len(vector.mixes), complex)
        np.add.at(by_kind, vector.kinds, model.aligning(problem.look) * model.live)
        at = model.unit_vectors(directions)
        return np.linalg.norm(vector.gains(at, own.basis.conjugates(at)[_COMPONENTS[own.beam]]) @ by_kind, axis=0)
    if model.element is None:
        return np.ones(len(directions))
    return np.linalg.norm([part.element.gain(directions) for part in model.parts if part.element], axis=0)
