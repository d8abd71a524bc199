"""What each port sees while the whole array is driven."""

import numpy as np

from engine.analysis.warnings import Notice
from engine.design.ports import Port
from engine.numeric import Complexes, to_db

_HIGH_DB = -6.0
_UNDRIVEN = 1e-9


def active_reflection(scattering: Complexes, weights: Complexes) -> Complexes:
    """Γₙ = (S·w)ₙ / wₙ, and NaN for a port that is not driven."""
    is_driven = np.abs(weights) > _UNDRIVEN
    return np.where(is_driven, scattering @ weights / np.where(is_driven, weights, 1), np.nan)


def reflection_warnings(reflection: Complexes, ports: tuple[Port, ...]) -> tuple[Notice, ...]:
    levels = to_db(np.nan_to_num(reflection))
    if levels.max() <= _HIGH_DB:
        return ()
    return (
        Notice(
            "active-reflection",
            f"Active reflection is over {_HIGH_DB:g} dB at {np.sum(levels > _HIGH_DB)} of {len(levels)} ports, and "
            f"{levels.max():.1f} dB at {ports[np.argmax(levels)].label}. Steer less, or ease the taper.",
        ),
    )
