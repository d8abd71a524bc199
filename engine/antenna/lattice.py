"""Like elements on an even lattice, whose field solvers can find with no matrix of samples by elements."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.antenna.regions import Directions
from engine.common import Indices, Reals

# For each direction, the turns of phase from one row and from one column to the next; and the element's gain.
Waves = tuple[Reals, Reals]


@dataclass(frozen=True, eq=False)
class Lattice:
    """`cells` has each element's row and column in a table of some `shape`, whose centre is the array's.

    The squares of the `radiation`'s waves add up to |F|² averaged over the sphere.
    """

    shape: tuple[int, int]
    cells: Indices
    waves: Callable[[Directions], Waves]
    radiation: Callable[[], Waves]
