"""Taylor's distribution for a circular aperture: IRE Transactions on Antennas and Propagation 8 (1960)."""

import numpy as np

from engine.common import Reals


def circular_taylor(radii: Reals, sidelobe_db: float, nbar: int) -> Reals:
    """At radii from 0 to 1."""
    from scipy.special import j0, jn_zeros

    roots, spread = jn_zeros(1, nbar) / np.pi, np.arccosh(10 ** (-sidelobe_db / 20)) / np.pi
    ideal = np.hypot(spread, np.arange(1, nbar + 1) - 0.5)
    zeros, inner = ideal[:-1] * roots[-1] / ideal[-1], roots[:-1]
    terms = [
        -np.prod(1 - (root / zeros) ** 2) / np.prod(1 - (root / np.delete(inner, index)) ** 2) / j0(np.pi * root)
        for index, root in enumerate(inner)
    ]
    return 1 + j0(np.pi * np.outer(radii, inner)) @ np.array(terms)
