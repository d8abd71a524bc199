"""The figures of merit of a pattern."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analysis import lobes
from engine.analysis.pattern import Pattern
from engine.analysis.shaped import shaped_figures
from engine.numeric import Reals, quadrature, to_db
from engine.problem import Problem
from engine.target.limits import Limits, clipped, line_of


@dataclass(frozen=True)
class Metrics:
    """Angles follow the design's convention. A figure that is undefined is None.

    `null_levels_db` has the worst level of each row of `target.nulls`. `shape_sidelobe_db` is `peak_sidelobe_db`
    without the lobes that the shape asks for, such as the twin of a difference beam. `mask_margin_db` counts the
    design's own limits, and `default_mask_margin_db` also the mask that `optimal` draws where there is none.
    """

    peak_deg: float
    hpbw_deg: float | None
    peak_sidelobe_db: float | None
    shape_sidelobe_db: float | None
    directivity_dbi: float | None
    beam_efficiency: float | None
    taper_efficiency: float
    dynamic_range_db: float | None
    mask_margin_db: float | None
    default_mask_margin_db: float | None
    mask_worst_deg: float | None
    grating_lobes_deg: tuple[float, ...]
    null_levels_db: tuple[float | None, ...]
    fit_error: float | None
    realised_gain_dbi: float | None = None
    ripple_db: float | None = None
    transition_deg: float | None = None
    shape_beam_efficiency: float | None = None

    @property
    def margin_db(self) -> float | None:
        """The margin to whatever was aimed at, which is worst at `mask_worst_deg`."""
        return self.mask_margin_db if self.default_mask_margin_db is None else self.default_mask_margin_db


def mask_margin(pattern: Pattern, limits: Limits) -> tuple[float, float] | None:
    """The least distance to any limit, in dB, and its angle from the axis."""
    margins = [pattern.worst_against(line) for line in limits.ceilings]
    margins += [pattern.worst_against(line, is_floor=True) for line in limits.floors]
    return min(margins, default=None)


def worst_null(levels_db: tuple[float | None, ...]) -> float | None:
    return max((level for level in levels_db if level is not None), default=None)


def null_levels(pattern: Pattern, problem: Problem) -> tuple[float | None, ...]:
    design, span = problem.design, pattern.model.span
    levels: list[float | None] = []
    for null in design.target.nulls:
        if null.at_deg is None:
            lines = clipped([line_of(design, null.span, 0.0)], span)
            levels.append(-pattern.worst_against(lines[0])[0] if lines else None)
        else:
            theta = design.convert(null.at_deg)
            levels.append(float(pattern.level_db(np.array([theta]))[0]) if span[0] <= theta <= span[1] else None)
    return tuple(levels)


def _radiated(pattern: Pattern, groups: list[list[lobes.Lobe]]) -> tuple[float | None, list[float]]:
    """The power in all directions and, where known, in each group of lobes, against an isotropic unit field's."""
    model, element = pattern.model, pattern.model.element
    if element and element.power_matrix:
        return max(float(np.vdot(pattern.weights, element.power_matrix() @ pattern.weights).real), 0), []
    if element and element.ring_power is None:
        return None, []
    factor = replace(model, element=None).field(pattern.weights) if element else pattern.field

    def between(start: float, stop: float) -> float:
        # Element patterns add their own variation, and fractional powers need short panels at the axis.
        theta, weights = quadrature(start, stop, model.aperture + (100 if element else 0))
        power = np.abs(factor(theta)) ** 2 * (element.ring_power(theta) if element and element.ring_power else 1)
        return max(float(weights @ (power * np.sin(np.radians(theta)))) / 2, 0)

    powers = {lobe: between(lobe.start, lobe.stop) for lobe in {lobe for group in groups for lobe in group}}
    return between(0, 180), [sum(powers[lobe] for lobe in set(group)) for group in groups]


def _directivity_dbi(pattern: Pattern, total: float | None) -> float | None:
    return float(10 * np.log10(pattern.top_power / total)) if total else None


def _realised_gain_dbi(pattern: Pattern, total: float | None) -> float | None:
    """Against the power incident on the ports. One pattern for all ignores coupling, but cannot beat directivity."""
    element = pattern.model.element
    if element is None or element.isotropic_power is None or pattern.model.coupling is not None:
        return None
    incident = float(np.sum(element.isotropic_power * np.abs(pattern.weights) ** 2))
    return float(10 * np.log10(pattern.top_power / max(incident, total or 0)))


def peak_gains_dbi(pattern: Pattern) -> dict[str, float | None]:
    """The two figures by their names in `Metrics`, for a pattern that has none."""
    total = _radiated(pattern, [])[0]
    return {
        "directivity_dbi": _directivity_dbi(pattern, total),
        "realised_gain_dbi": _realised_gain_dbi(pattern, total),
    }


def taper_efficiency(pattern: Pattern, beam: float) -> float:
    """The beam's power as a share of the most that the same input power could put there."""
    row = pattern.model.manifold(np.array([beam]))[0][pattern.model.live]
    return float(pattern.top_power / (np.vdot(row, row).real * np.vdot(pattern.weights, pattern.weights).real))


def fit_error(pattern: Pattern, problem: Problem) -> float:
    """‖|F| − P‖ / ‖P‖ on the fitting grid, where P is the target with its null sectors cut in."""
    wanted = problem.wanted_magnitude(problem.fit_grid)
    found = np.sqrt(pattern.power(problem.fit_grid) / pattern.top_power)
    return float(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))


def _highest(levels: Reals) -> float | None:
    return float(levels.max()) if len(levels) else None


def _grating_lobes(pattern: Pattern, problem: Problem, wanted: list[lobes.Lobe], beam: float) -> tuple[float, ...]:
    """Where the element pattern makes a repeat stronger than the beam, the repeat is still the grating lobe."""
    angles, look = lobes.grating_lobes(pattern, wanted, beam), problem.intent.pointing
    if len(angles) and look is not None and (is_beam := angles == lobes.top_of(pattern, look)).any():
        angles = np.r_[angles[~is_beam], beam]
    return tuple(sorted(map(float, problem.design.convert(angles))))


def measure(pattern: Pattern, problem: Problem) -> Metrics:
    design, limits = problem.design, problem.limits
    beam = lobes.beam_angle(pattern, problem.look)
    main = lobes.main_lobe(pattern, problem.own_limits, beam)
    wanted = lobes.wanted_lobes(
        pattern, limits, problem.template, lobes.main_lobe(pattern, limits, beam) if limits.floors else main
    )
    total, inside = _radiated(pattern, [[main], wanted])
    shares: list[float | None] = [min(power / total, 1.0) for power in inside] if total and inside else [None] * 2
    margin = mask_margin(pattern, limits)
    has_default = limits != problem.own_limits
    own = mask_margin(pattern, problem.own_limits) if has_default else margin
    amplitudes = np.abs(pattern.weights[pattern.model.live])
    has_range = amplitudes.min() > 1e-14 * amplitudes.max()
    sidelobe = _highest(lobes.sidelobes(pattern, wanted)[1])
    ripple, transition = shaped_figures(pattern, problem, sidelobe)
    return Metrics(
        peak_deg=design.convert(beam),
        hpbw_deg=lobes.half_power_width(pattern, beam),
        peak_sidelobe_db=_highest(lobes.sidelobes(pattern, [main])[1]),
        shape_sidelobe_db=sidelobe,
        directivity_dbi=_directivity_dbi(pattern, total),
        beam_efficiency=shares[0],
        taper_efficiency=taper_efficiency(pattern, beam),
        dynamic_range_db=float(to_db(amplitudes.max() / amplitudes.min())) if has_range else None,
        mask_margin_db=own[0] if own else None,
        default_mask_margin_db=margin[0] if margin and has_default else None,
        mask_worst_deg=design.convert(margin[1]) if margin else None,
        grating_lobes_deg=_grating_lobes(pattern, problem, wanted, beam),
        null_levels_db=null_levels(pattern, problem),
        fit_error=fit_error(pattern, problem) if problem.follows_shape else None,
        realised_gain_dbi=_realised_gain_dbi(pattern, total),
        ripple_db=ripple,
        transition_deg=transition,
        shape_beam_efficiency=shares[1],
    )
