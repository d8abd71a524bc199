"""Each channel's gain and phase error, from one complex cut of the whole array."""

from dataclasses import dataclass

import numpy as np

from engine.antenna import Cut
from engine.common import Complexes, InputError, Progress, Reals, cosd, silent, threads_for, to_db
from engine.intent.line import LineProblem

_MOST_ROWS = 4000
_MOST_CONDITION = 1e6
_MOST_UNCERTAINTY = 0.06
_MOST_RESIDUAL = 0.2
# How far, in wavelengths, the array is sought in front of or behind the turntable's axis, and beyond its own ends.
_REACH_FORWARD, _REACH_ALONG = 12.0, 3.0
_STARTS = 6


@dataclass(frozen=True, eq=False)
class ChannelErrors:
    """`errors` multiply the applied weights, by element, with the mean gain and phase taken out.

    `uncertainty` is one standard deviation, relative. `origin` is the cut's phase origin, the turntable's axis, in λ
    along the array from its centre; `forward` is how far the array stands in front of it, and `forward_spread` how
    well that is known.
    """

    errors: Complexes
    uncertainty: Reals
    residual: float
    origin: float
    forward: float
    forward_spread: float

    def summary(self) -> str:
        worst = float(self.uncertainty.max())
        return (
            f"The errors explain the cut to {to_db(self.residual):.0f} dB and are known within "
            f"{to_db(1 + worst):.2f} dB and {np.degrees(worst):.1f}°. The array stands "
            f"{abs(self.forward):.3f} ± {self.forward_spread:.3f} λ {'behind' if self.forward < 0 else 'in front of'} "
            f"the turntable's axis, which is {self.origin:z.2f} λ along it from its centre."
        )


def _undetermined(reason: str) -> InputError:
    return InputError(f"This cut cannot determine the channel errors: {reason}.")


def _offset(basis: Complexes, paths: Reals, measured: Complexes, half_aperture: float, progress: Progress) -> Reals:
    """The array's centre from the turntable's axis, along and forward: where the least of the cut is left over.

    `paths` are the phases that one wavelength in each of those directions adds.
    """
    from scipy.ndimage import maximum_filter
    from scipy.optimize import least_squares

    def left_over(offset: Reals) -> Reals:
        moved = measured * np.exp(-1j * paths @ offset)
        return (moved - basis @ (basis.conj().T @ moved)).view(float)

    reach = half_aperture + _REACH_ALONG
    along = np.linspace(-reach, reach, 2 * int(min(8 * reach, 400)) + 1)
    forward, shifts = np.arange(-_REACH_FORWARD, _REACH_FORWARD + 0.1, 0.25), np.exp(-1j * np.outer(paths[:, 0], along))
    explained = np.empty((len(forward), len(along)))
    for row, distance in enumerate(forward):
        progress(0.8 * row / len(forward), "Finding the turntable's axis")
        parts = (basis.conj().T * (measured * np.exp(-1j * paths[:, 1] * distance))) @ shifts
        explained[row] = np.linalg.norm(parts, axis=0)
    rows, columns = np.nonzero(explained == maximum_filter(explained, 3))
    best = np.argsort(explained[rows, columns])[-_STARTS:]
    starts = [(0.0, 0.0), *zip(along[columns[best]], forward[rows[best]], strict=True)]
    fits = [least_squares(left_over, start, method="lm", xtol=1e-12, ftol=1e-12) for start in starts]
    least = min(fit.cost for fit in fits)
    # With a weak end element, a shift by one spacing fits as well; the nearest offset is then the likely one.
    alike = [fit.x for fit in fits if fit.cost <= least * (1 + 8 / len(measured)) + 1e-18]
    return min(alike, key=np.linalg.norm)


def estimate_errors(
    problem: LineProblem, weights: Complexes, cut: Cut, shift_deg: float, progress: Progress = silent
) -> ChannelErrors:
    """Least squares for eₙ, x and z in measured(θ) = exp(j2π(x·cos θ + z·sin θ))·Σ eₙ·wₙ·aₙ(θ).

    Raises InputError where the cut leaves them open.
    """
    model, theta = problem.model, cut.theta + shift_deg
    if not cut.has_phase:
        raise _undetermined("it has no phase")
    rows = np.flatnonzero((theta >= model.span[0]) & (theta <= model.span[1]))
    rows = rows[:: len(rows) // max(_MOST_ROWS, 2 * model.size) + 1]
    driven = np.abs(weights) > 1e-9
    if np.any(model.live & ~driven):
        raise _undetermined(f"element {np.argmax(model.live & ~driven) + 1} was not driven")
    theta, measured, count = theta[rows], cut.values[rows] / np.abs(cut.values).max(), int(driven.sum())
    if len(theta) < count + 5:
        raise _undetermined(f"{len(theta)} angles are too few for {count} channels")
    if model.element and not model.is_embedded:
        measured = measured * np.exp(-1j * model.element.removed_phase(theta))
    basis, strengths, right = np.linalg.svd(model.manifold(theta)[:, driven], full_matrices=False)
    if strengths[-1] * _MOST_CONDITION < strengths[0]:
        raise _undetermined("it spans too few angles to tell the elements apart, or they are too closely spaced")
    paths = 2 * np.pi * np.column_stack([cosd(theta), cosd(90 - theta)])
    with threads_for(model.size):
        offset = _offset(basis, paths, measured, model.aperture / 2, progress)
    measured = measured * np.exp(-1j * paths @ offset)
    parts = basis.conj().T @ measured
    currents, misfit = right.conj().T @ (parts / strengths), float(np.linalg.norm(measured - basis @ parts))
    residual = misfit / float(np.linalg.norm(measured))
    if residual > _MOST_RESIDUAL:
        raise _undetermined(
            f"no errors explain it (residual {residual:.0%}); check the angles and the sign of the phase"
        )
    noise, solve = misfit / np.sqrt(2 * (len(theta) - count - 1)), right.conj().T / strengths
    # An offset looks partly like errors of phase, so what is unknown of it is unknown of them too.
    slopes = 1j * paths * (basis @ parts)[:, None]
    own = slopes - basis @ (like_errors := basis.conj().T @ slopes)
    variances = noise**2 * np.linalg.inv((own.conj().T @ own).real + 1e-14 * np.eye(2))
    effects = solve @ like_errors
    added = np.einsum("ni,ij,nj->n", effects.conj(), variances, effects).real
    spread = np.sqrt((noise * np.linalg.norm(solve, axis=1)) ** 2 + added)
    errors, uncertainty = np.ones(model.size, complex), np.zeros(model.size)
    found, uncertainty[driven] = currents / weights[driven], spread / np.maximum(np.abs(currents), 1e-30)
    if uncertainty.max() > _MOST_UNCERTAINTY:
        raise _undetermined(
            f"element {np.argmax(uncertainty) + 1} is lost in the noise (±{uncertainty.max():.0%}), or is dead; "
            "measure more angles, or with a uniform taper"
        )
    errors[driven] = found / np.exp(np.log(np.abs(found)).mean() + 1j * np.angle(np.sum(found / np.abs(found))))
    return ChannelErrors(errors, uncertainty, residual, -offset[0], offset[1], float(np.sqrt(variances[1, 1])))


def calibration_csv(errors: Complexes, old: Complexes, channels: np.ndarray) -> bytes:
    """The calibration table: what was already taken out, times what the cut shows. All three are by element."""
    order, values = np.argsort(channels), errors * old
    rows = (f"{channels[n]},{to_db(values[n]):z.4f},{np.degrees(np.angle(values[n])):z.3f}\n" for n in order)
    return ("channel,gain_db,phase_deg\n" + "".join(rows)).encode()
