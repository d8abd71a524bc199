"""A vector field as scalar ones: the co-polar and cross-polar components, whose squares add up to the total."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol

import numpy as np
from typing_extensions import TypeVar

from engine.antenna.vector import Basis
from engine.common import Complexes, Reals


class ScalarElement(Protocol):
    @property
    def is_embedded(self) -> bool: ...

    @property
    def isotropic_power(self) -> Reals | None: ...


Scalar = TypeVar("Scalar", bound=ScalarElement, default=Any)
# Beyond this, a polarisation is linear.
MOST_AXIAL_RATIO_DB = 60.0


@dataclass(frozen=True, eq=False)
class Polarisation(Generic[Scalar]):
    """`parts` has, for `co`, `cross` and `total`, the scalar elements whose fields' squares add up to it.

    Where all ports are alike, each has one part, which leaves out the phase that they share. `exact` are co and cross
    with that phase, in a `basis`, where it is known. `beam` is the field whose peak is 0 dB. With `is_aligned`,
    steering takes out each port's own phase. `at` gives all this at a ratio of the design frequency, if that matters.
    """

    parts: Mapping[str, tuple[Scalar | None, ...]]
    beam: str
    exact: tuple[Scalar, Scalar] | None = None
    basis: Basis | None = None
    is_aligned: bool = False
    at: "Callable[[float], Polarisation[Scalar]] | None" = None


def joined_parts(fields: Sequence[Complexes]) -> Complexes:
    """One part as it is, or the size of two."""
    return fields[0] if len(fields) == 1 else np.sqrt(sum(each.real**2 + each.imag**2 for each in fields))
