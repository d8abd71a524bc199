"""From the design's `[array]` to the model."""

from dataclasses import replace

import numpy as np

from engine.array.elements import analytic_element
from engine.array.model import ArrayModel
from engine.design.array import Array
from engine.progress import Progress


def build_model(array: Array, progress: Progress) -> ArrayModel:
    live = ~np.isin(np.arange(1, array.size + 1), array.failed)
    element = analytic_element(array.element, array.element_exponent)
    return replace(ArrayModel.ideal(array.wavelengths()), live=live, element=element)
