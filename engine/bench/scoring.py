"""How the code search judges many candidates at once: by the mask margin, or by the fit where there is no mask."""

from dataclasses import dataclass

import numpy as np

from engine.analysis import lobes
from engine.analysis.metrics import Metrics
from engine.analysis.pattern import Pattern
from engine.numeric import Complexes, Reals, acosd, cosd, from_db
from engine.problem import Problem
from engine.target.limits import flat
from engine.target.sampling import coarse, open_gaps

GAIN_LOSS_DB = 0.5
DRIFT_BEAMWIDTHS = 0.03
_DENSER = 4
_SIDELOBE_ALLOWANCE_DB = 1.0
_POINT_NULL_DB = -50.0
_PENALTY = 20
_TILT_SHARE = 0.015


@dataclass(frozen=True)
class Parts:
    """The rows of each kind: held under a ceiling, over a floor, kept from growing, across the beam, on its flanks."""

    ceilings: slice
    floors: slice
    guards: slice
    beam: slice
    flanks: slice


class Scorer:
    """`rows` turn state values into fields, each divided by its limit. A lower score is better."""

    def __init__(
        self, problem: Problem, ideal: Pattern, metrics: Metrics, rounded: Pattern, factors: Complexes
    ) -> None:
        model, limits = problem.model, problem.limits
        self.is_fit = not (limits.ceilings or limits.floors)
        peak = problem.design.convert(metrics.peak_deg)
        wanted = lobes.wanted_lobes(ideal, limits, problem.template, lobes.main_lobe(ideal, limits, peak))
        beam, flanks, self._drift = self._beam_angles(problem, ideal, peak, metrics.hpbw_deg)
        groups = [*self._limit_rows(problem, ideal.weights), self._guard_rows(problem, ideal, rounded, wanted)]
        groups += [model.manifold(beam), model.manifold(flanks)]
        ends = np.cumsum([0, *map(len, groups)]).tolist()
        self.parts = Parts(*map(slice, ends, ends[1:]))
        self._rows = np.vstack(groups) / np.sqrt(ideal.top_power)
        self.rows = (self._rows * factors).astype("complex64")
        self._ideal_field = (self._rows @ ideal.weights).astype("complex64")
        rounded_field = (self._rows @ rounded.weights)[None]
        self._least_gain = self._peak(rounded_field)[0] * from_db(-0.9 * GAIN_LOSS_DB)
        self._drift = max(self._drift, float(self._tilt(rounded_field)[0]))

    @staticmethod
    def _beam_angles(problem: Problem, ideal: Pattern, peak: float, width: float | None) -> tuple[Reals, Reals, float]:
        """Where the peak may lie, a flank on each side, and the tilt between those that the allowed drift gives."""
        model, lobe = problem.model, 1 / max(problem.model.aperture, 1)
        if problem.limits.floors or problem.template.curve:
            return ideal.grid[ideal.grid_db > -4][::4], np.array([peak, peak]), 1.0
        tops = ideal.peak_angles[ideal.peak_db > -1]
        beam = acosd(np.add.outer(cosd(tops), lobe * np.array([-0.03, 0, 0.03])).ravel()).clip(*model.span)
        flanks = acosd(cosd(peak) + lobe * np.array([0.3, -0.3])).clip(*model.span)
        moved = ideal.level_db((flanks + 0.8 * DRIFT_BEAMWIDTHS * (width or 90)).clip(*model.span)) - ideal.level_db(
            flanks
        )
        return beam, flanks, float(abs(moved[0] - moved[1]) / 8.686) + 1e-6

    def _limit_rows(self, problem: Problem, weights: Complexes) -> tuple[Complexes, Complexes]:
        model, limits = problem.model, problem.limits
        zeros = model.manifold(np.array(limits.zeros))
        if self.is_fit:
            # A point null counts for ten times as much as the whole pattern.
            rows = model.manifold(problem.fit_grid)
            return np.vstack([rows, zeros * np.sqrt(10 * len(rows))]), rows[:0]
        band = problem.held_band(weights)
        views = [model, *band[:: max(len(band) // 4, 1)], *band[-1:]]
        ceilings, floors = (coarse(lines, _DENSER * model.aperture + 4) for lines in (limits.ceilings, limits.floors))
        null_level = ceilings.limit.min(initial=float(from_db(_POINT_NULL_DB)))
        upper, lower = ([view.manifold(at.theta) / at.limit[:, None] for view in views] for at in (ceilings, floors))
        return np.vstack([*upper, zeros / null_level]), np.vstack(lower)

    def _guard_rows(self, problem: Problem, ideal: Pattern, rounded: Pattern, wanted: list[lobes.Lobe]) -> Complexes:
        """Sidelobes that no limit covers must not pay for the ones that are covered."""
        highest = [lobes.sidelobes(each, wanted)[1].max(initial=-100) for each in (ideal, rounded)]
        covered = [*problem.limits.ceilings, *(flat(lobe.start, lobe.stop, 0) for lobe in wanted)]
        at = coarse([] if self.is_fit else open_gaps(covered, problem.model.span), _DENSER * problem.model.aperture)
        level = max(highest[0] + _SIDELOBE_ALLOWANCE_DB, highest[1] + 0.1)
        limit = from_db(np.maximum(level, rounded.level_db(at.theta) + 0.1))
        return problem.model.manifold(at.theta) / limit[:, None]

    def _peak(self, fields: Complexes) -> Reals:
        return np.maximum(np.abs(fields[:, self.parts.beam]).max(axis=1), 1e-20)

    def _tilt(self, fields: Complexes) -> Reals:
        ratios = (np.abs(fields[:, self.parts.flanks]) + 1e-12) / (np.abs(self._ideal_field[self.parts.flanks]) + 1e-12)
        return np.abs(np.log(ratios[:, 0] / ratios[:, 1]))

    def residuals(self, fields: Complexes) -> Complexes:
        """What is to be made small: the field under the ceilings, or its distance from the ideal at the best scale."""
        found = fields[:, self.parts.ceilings]
        if not self.is_fit:
            return found
        ideal = self._ideal_field[self.parts.ceilings]
        return found - np.outer(found @ ideal.conj() / np.vdot(ideal, ideal), ideal)

    def __call__(self, fields: Complexes) -> Reals:
        """Takes a row of fields for each candidate."""
        parts, peak = self.parts, self._peak(fields)
        if self.is_fit:
            score = np.linalg.norm(self.residuals(fields), axis=1) / peak
        else:
            score = np.abs(fields[:, parts.ceilings]).max(axis=1, initial=0) / peak
            score = np.maximum(
                score, peak / np.maximum(np.abs(fields[:, parts.floors]).min(axis=1, initial=np.inf), 1e-9)
            )
        breach = np.maximum(np.abs(fields[:, parts.guards]).max(axis=1, initial=0) / peak - 1, 0)
        breach += np.maximum(1 - peak / self._least_gain, 0) + np.maximum(self._tilt(fields) - self._drift, 0)
        return (score + 1e-9) * (1 + _PENALTY * breach + 0.5 * (breach > 0))

    def error_form(self, factors: Complexes) -> Complexes:
        """The matrix H for which eᴴ·H·e weighs an error e in the state values by the room that each limit leaves."""
        parts, sizes = self.parts, np.abs(self._ideal_field)
        weights = np.zeros(len(sizes))
        weights[parts.ceilings] = 1
        if not self.is_fit:
            # Where the ideal pattern runs along a limit near the beam, it is the margin alone that errors can use.
            used = max(sizes[parts.ceilings].max(initial=0), 1 / max(sizes[parts.floors].min(initial=np.inf), 1e-3))
            weights[parts.floors], weights[parts.guards] = used**2, used**2
            weights[parts.beam] = used**2
        rows = self._rows * np.sqrt(weights)[:, None]
        if not self.is_fit:
            flanks = self._rows[parts.flanks] / (self._ideal_field[parts.flanks, None] + 1e-12)
            rows = np.vstack([rows, (flanks[0] - flanks[1]) * np.sqrt(_TILT_SHARE * len(rows)) * used / self._drift])
        rows *= factors
        return rows.conj().T @ rows
