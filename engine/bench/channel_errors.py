"""Each channel's gain and phase error, from one complex cut of the whole array."""

from dataclasses import dataclass

import numpy as np

from engine.errors import InputError
from engine.numeric import Complexes, Reals, cosd, to_db
from engine.problem import Problem
from engine.readers.reading import Cut

_MOST_ROWS = 4000
_MOST_CONDITION = 1e6
_MOST_UNCERTAINTY = 0.06
_MOST_RESIDUAL = 0.2
# Another phase origin is believed only if it fits this much better than the centre or an end does.
_BETTER_ORIGIN = 0.4


@dataclass(frozen=True, eq=False)
class ChannelErrors:
    """`errors` multiply the applied weights, by element, with the mean gain and phase taken out.

    `uncertainty` is one standard deviation, relative. `origin` is the cut's phase origin, in λ from the centre.
    """

    errors: Complexes
    uncertainty: Reals
    residual: float
    origin: float

    def summary(self) -> str:
        worst = float(self.uncertainty.max())
        return (
            f"The errors explain the cut to {to_db(self.residual):.0f} dB and are known within "
            f"{to_db(1 + worst):.2f} dB and {np.degrees(worst):.1f}°, "
            f"with its phase origin {self.origin:z.2f} λ from the centre."
        )


def _undetermined(reason: str) -> InputError:
    return InputError(f"This cut cannot determine the channel errors: {reason}.")


def _origin(basis: Complexes, u: Reals, measured: Complexes, positions: Reals) -> float:
    """A chamber refers its phase to the turntable's axis, and a simulator to its own origin."""

    def misfit(origins: Reals) -> Reals:
        shifted = measured[:, None] * np.exp(2j * np.pi * np.outer(u, origins))
        return np.linalg.norm(shifted - basis @ (basis.conj().T @ shifted), axis=0)

    usual = np.array([0.0, positions[0], positions[-1]])
    best, reach = float(usual[np.argmin(misfit(usual))]), positions[-1] + 2
    found = 0.0
    for count in (41 + 8 * int(min(reach, 100)), 41, 41):
        origins = found + np.linspace(-reach, reach, count)
        found, reach = float(origins[np.argmin(misfit(origins))]), 2 * reach / (count - 1)
    at_found, at_usual = misfit(np.array([found, best]))
    return found if at_found < _BETTER_ORIGIN * at_usual - 1e-9 * np.linalg.norm(measured) else best


def estimate_errors(problem: Problem, weights: Complexes, cut: Cut, shift_deg: float) -> ChannelErrors:
    """Least squares for the eₙ in measured(θ) = Σ eₙ·wₙ·aₙ(θ). Raises InputError where the cut leaves them open."""
    model, theta = problem.model, cut.theta + shift_deg
    if not cut.has_phase:
        raise _undetermined("it has no phase")
    rows = np.flatnonzero((theta >= model.span[0]) & (theta <= model.span[1]))
    rows = rows[:: len(rows) // max(_MOST_ROWS, 2 * model.size) + 1]
    driven = np.abs(weights) > 1e-9
    if np.any(model.live & ~driven):
        raise _undetermined(f"element {np.argmax(model.live & ~driven) + 1} was not driven")
    theta, measured, count = theta[rows], cut.values[rows] / np.abs(cut.values).max(), int(driven.sum())
    if len(theta) < count + 4:
        raise _undetermined(f"{len(theta)} angles are too few for {count} channels")
    if model.element:
        measured = measured * np.exp(-1j * model.element.removed_phase(theta))
    basis, strengths, right = np.linalg.svd(model.manifold(theta)[:, driven], full_matrices=False)
    if strengths[-1] * _MOST_CONDITION < strengths[0]:
        raise _undetermined("it spans too few angles to tell the elements apart, or they are too closely spaced")
    origin = _origin(basis, cosd(theta), measured, model.positions)
    measured = measured * np.exp(2j * np.pi * cosd(theta) * origin)
    parts = basis.conj().T @ measured
    currents, misfit = right.conj().T @ (parts / strengths), float(np.linalg.norm(measured - basis @ parts))
    residual = misfit / float(np.linalg.norm(measured))
    if residual > _MOST_RESIDUAL:
        raise _undetermined(
            f"no errors explain it (residual {residual:.0%}); check the angles and the sign of the phase"
        )
    spread = misfit / np.sqrt(2 * (len(theta) - count)) * np.linalg.norm(right / strengths[:, None], axis=0)
    errors, uncertainty = np.ones(model.size, complex), np.zeros(model.size)
    found, uncertainty[driven] = currents / weights[driven], spread / np.maximum(np.abs(currents), 1e-30)
    if uncertainty.max() > _MOST_UNCERTAINTY:
        raise _undetermined(
            f"element {np.argmax(uncertainty) + 1} is lost in the noise (±{uncertainty.max():.0%}), or is dead; "
            "measure more angles, or with a uniform taper"
        )
    errors[driven] = found / np.exp(np.log(np.abs(found)).mean() + 1j * np.angle(np.sum(found / np.abs(found))))
    return ChannelErrors(errors, uncertainty, residual, origin)


def calibration_csv(errors: Complexes, old: Complexes, channels: np.ndarray) -> bytes:
    """The calibration table: what was already taken out, times what the cut shows. All three are by element."""
    order, values = np.argsort(channels), errors * old
    rows = (f"{channels[n]},{to_db(values[n]):z.4f},{np.degrees(np.angle(values[n])):z.3f}\n" for n in order)
    return ("channel,gain_db,phase_deg\n" + "".join(rows)).encode()
