"""Moves the elements, and any free weights, downhill.

Problem
    minimise the largest of |S|·ceiling/top and top/(|S|·floor), over the samples of a `Spectrum`

Outline
    1. Replace the largest by the p-norm, which is smooth, and take its logarithm. Its gradient in all positions and
       weights costs two more matrix products.
    2. Gaps and walls, the peak's place and the least efficiency join it as quadratic penalties that stiffen with p.
    3. L-BFGS descends. A low p on few samples has a wide basin; higher ones on more samples close in on the margin.
    4. What the penalties leave broken is mended by descending them alone.

Reference
    Pólya's algorithm; see Powell, "Approximation Theory and Methods" (1981), on minimax by p-norms.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.common import Complexes, Indices, Reals
from engine.layout.brief import Brief
from engine.layout.budget import Budget
from engine.layout.rooms import Room
from engine.layout.spectrum import Demands, Spectrum

# Terms under e to the minus this of the largest are left out, which also keeps denormal numbers away.
_NEGLIGIBLE = 14.0
_DEFAULT_EFFICIENCY = 0.2
# The gaps are mended to this much over the least, in wavelengths, so that rounding the positions breaks none.
SPARE = 4e-6


@dataclass(frozen=True)
class Stage:
    power: float
    per_lobe: float
    steps: int


@dataclass(frozen=True)
class Arrangement:
    """`weights` has a row for each look. `margin_db` is by the samples of the last stage."""

    points: Reals
    weights: Complexes
    margin_db: float = -np.inf


def _soft_largest(squares: Reals, power: float) -> tuple[float, Indices, Reals]:
    """The logarithm of the p-norm of the roots; and which terms count, with its derivative in each one's logarithm."""
    largest = squares.max()
    counted = np.flatnonzero(squares > largest * np.exp(-2 * _NEGLIGIBLE / power))
    shares = np.exp(np.log(squares[counted] / largest) * (power / 2))
    total = shares.sum(dtype=float)
    return float(np.log(largest) / 2 + np.log(total) / power), counted, shares / total


class Descent:
    def __init__(self, brief: Brief, room: Room, budget: Budget, spectra: dict[float, Spectrum]) -> None:
        """`spectra` are kept for the descents of one search."""
        self._brief, self._room, self._budget, self._spectra = brief, room, budget, spectra
        self.live = brief.live if brief.keys.vary == "positions" else np.ones(room.count, bool)
        problem = brief.problems[0]
        spread = len(problem.beams) + sum(map(brief.model.lobes_in, problem.own_limits.floors))
        self._efficiency = brief.design.method.min_efficiency or _DEFAULT_EFFICIENCY / spread
        # Weights are scaled to be about 1, and so to have about the curvature of the positions.
        self._scale = self.live / self.live.sum()

    def _spectrum(self, stage: Stage) -> Spectrum:
        if stage.per_lobe not in self._spectra:
            self._spectra[stage.per_lobe] = Spectrum(self._brief, self._room.widths, stage.per_lobe, stage.power < 300)
        return self._spectra[stage.per_lobe]

    def _terms(self, demands: Demands, values: Complexes) -> tuple[Reals, Reals, float]:
        """|S|², the squared ratios to the limits, and the square of the top."""
        powers = values.real**2 + values.imag**2 + np.float32(1e-20)
        top = (
            1.0
            if demands.beams is None or demands.cap is None
            else float(np.mean(powers[demands.beams] * demands.cap[demands.beams] ** 2)) + 1e-20
        )
        squares = (
            powers * (demands.ceiling**2 / top).astype(powers.dtype) if top != 1 else powers * demands.ceiling_squares
        )
        if demands.floor is not None:
            squares = np.maximum(squares, (demands.floor > 0) / (powers * demands.floor**2 + 1e-20))
        return powers, squares, top

    def _of_one_look(
        self, demands: Demands, values: Complexes, weights: Complexes, power: float
    ) -> tuple[float, float, Complexes, Complexes, Complexes]:
        """The p-norm and the penalties; their derivatives in conjugate S; and the penalties' in the weights."""
        powers, squares, top = self._terms(demands, values)
        norm, counted, shares = _soft_largest(squares, power)
        forces = np.zeros(len(values), values.dtype)
        if demands.floor is not None:
            shares = np.where(
                squares[counted] > 1.001 * powers[counted] * demands.ceiling[counted] ** 2, -shares, shares
            )
        forces[counted] = shares / values[counted]
        if demands.cap is None:
            return norm, 0.0, forces, forces[:0], weights[:0]
        stiffness, restraints = 5 * power, np.zeros_like(forces)
        over = np.flatnonzero(powers * demands.cap**2 > top)
        excess = np.log(powers[over] * demands.cap[over] ** 2 / top) / 2
        restraints[over] = 2 * stiffness * excess / values[over]
        size = np.vdot(weights, weights).real
        waste = max(np.log(size * self.live.sum() * self._efficiency / top) / 2, 0)
        if demands.beams is not None:
            on_top = values[demands.beams].conj() * demands.cap[demands.beams] ** 2 / (top * len(demands.beams))
            forces[demands.beams] -= on_top
            restraints[demands.beams] -= 2 * stiffness * (excess.sum() + waste) * on_top
        return (
            norm,
            stiffness * (excess @ excess + waste**2),
            forces,
            restraints,
            2 * stiffness * waste * weights / size,
        )

    def _objective(self, spectrum: Spectrum, power: float, x: Reals) -> tuple[float, Reals]:
        room, (q, rows) = self._room, self._split(x)
        self._budget.spend(spectrum.cost(room.count) + 200 * (len(room.widths) - 1))
        waves, rows = spectrum.waves(points := room.points(q)), rows * self._scale
        parts = [
            self._of_one_look(each, spectrum.values(waves, row), row, power)
            for each, row in zip(spectrum.demands, rows, strict=True)
        ]
        norms = np.array([part[0] for part in parts])
        shares = np.exp((norms - norms.max()) * power)
        broken, moves = room.crowding(points)
        stiffness, moves, changes = 0.25 * power, moves * 0.25 * power, []
        value = norms.max() + np.log(shares.sum()) / power + stiffness / 2 * (broken @ broken)
        for (_, penalty, forces, restraints, on_weights), share, row in zip(
            parts, shares / shares.sum(), rows, strict=True
        ):
            sums, moments = spectrum.pulls(waves, forces * float(share) + restraints if len(restraints) else forces)
            value, moves = value + penalty, moves - 2 * np.pi * (moments * row).imag.T
            changes += [((sums.conj() + on_weights) * self._scale).view(float)] if len(restraints) else []
        return float(value), np.concatenate([room.coordinates(moves), *changes])

    def _split(self, x: Reals) -> tuple[Reals, Complexes]:
        count = self._room.basis.shape[1] * len(self._room.widths)
        return x[:count], x[count:].view(complex).reshape(-1, self._room.count) if self._brief.is_free else np.ones(
            (1, self._room.count)
        )

    def margin_db(self, found: Arrangement, stage: Stage) -> float:
        spectrum = self._spectrum(stage)
        waves = spectrum.waves(found.points)
        pairs = zip(spectrum.demands, found.weights * self._scale, strict=True)
        return float(
            -10 * np.log10(max(self._terms(each, spectrum.values(waves, row))[1].max() for each, row in pairs))
        )

    def descended(self, found: Arrangement, stage: Stage) -> Arrangement:
        """Its margin is that of the smooth objective, which counts what is broken."""
        from scipy.optimize import minimize

        x = np.concatenate(
            [
                self._room.coordinates(found.points),
                found.weights.astype(complex).ravel().view(float)[: None if self._brief.is_free else 0],
            ]
        )
        objective = partial(self._objective, self._spectrum(stage), stage.power)
        if not len(x):
            return replace(found, points=self._room.base, margin_db=-8.686 * objective(x)[0])
        options = {"maxfun": stage.steps, "maxiter": stage.steps, "ftol": 2e-5 / stage.power, "gtol": 0, "maxcor": 20}
        reached = minimize(objective, x, jac=True, method="L-BFGS-B", options=options)
        q, weights = self._split(reached.x)
        return Arrangement(self._room.points(q), weights, -20 / np.log(10) * float(reached.fun))

    def mended(self, found: Arrangement) -> Arrangement | None:
        """With every gap and wall kept; None if that cannot be done nearby."""
        from scipy.optimize import minimize

        room = self._room

        def objective(spare: float, start: Reals, scale: float, move: Reals) -> tuple[float, Reals]:
            broken, gradient = room.crowding(room.points(start + scale * move), spare)
            return (broken @ broken) / (2 * scale**2), room.coordinates(gradient) / scale

        q = room.coordinates(found.points)
        for spare in (SPARE, 0.0):
            # The first step has length 1. In wavelengths it would land far inside, where nothing pushes back.
            if len(q) and (scale := room.crowding(room.points(q), spare)[0].max(initial=0) / 2) > 0:
                options = {"maxiter": 600, "ftol": 0, "gtol": 1e-9 / scale}
                q = (
                    q
                    + scale
                    * minimize(
                        partial(objective, spare, q, scale), 0 * q, jac=True, method="L-BFGS-B", options=options
                    ).x
                )
            if room.crowding(points := room.points(q))[0].max(initial=0) < 1e-7:
                return replace(found, points=points)
        return None
