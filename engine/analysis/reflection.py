"""What each port sees while the whole array is driven."""

import numpy as np

from engine.analysis.notice import Notice
from engine.common import Complexes, Reals, to_db
from engine.intent import Problem

_HIGH_DB = -6.0
_UNDRIVEN = 1e-9


def active_reflection(scattering: Complexes, weights: Complexes) -> Complexes:
    """Γₙ = (S·w)ₙ / wₙ, and NaN for a port that is not driven."""
    is_driven = np.abs(weights) > _UNDRIVEN
    return np.where(is_driven, scattering @ weights / np.where(is_driven, weights, 1), np.nan)


def reflection_warnings(problem: Problem, weights: Complexes) -> tuple[Notice, ...]:
    """A cure is named only if it works: the same weights at broadside, or with no taper, are tried."""
    model = problem.model

    def levels_db(weights: Complexes) -> Reals:
        assert model.scattering is not None
        return to_db(np.nan_to_num(active_reflection(model.scattering, weights)))

    if (levels := levels_db(weights)).max() <= _HIGH_DB:
        return ()
    trials = {
        "steer less": weights / model.steering(problem.look),
        "ease the taper": np.exp(1j * np.angle(weights)) * model.live,
    }
    cure = ", or ".join(words for words, trial in trials.items() if levels_db(trial).max() <= _HIGH_DB)
    worst = f"{levels.max():.1f} dB at {model.ports[np.argmax(levels)].label}"
    words = f"Active reflection is over {_HIGH_DB:g} dB at {np.sum(levels > _HIGH_DB)} of {len(levels)} ports, "
    words += f"and {worst}. {(cure or 'the ports need a better match').capitalize()}."
    return (Notice("active-reflection", words),)
