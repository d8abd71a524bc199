"""The figures of merit of a pattern."""

from dataclasses import dataclass, replace

import numpy as np

from engine.analysis.line import lobes
from engine.analysis.line.shaped import shaped_figures
from engine.analysis.metrics import Metrics, dynamic_range_db, fit_error, mask_margin, taper_efficiency
from engine.antenna.line import LinePattern, clipped
from engine.common import Reals, quadrature
from engine.intent.line import LineProblem, line_of


@dataclass(frozen=True)
class LineMetrics(Metrics):
    """Angles follow the design's convention."""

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
    def worst_place(self) -> str:
        return f"{self.mask_worst_deg:.1f}°"


def null_levels(pattern: LinePattern, problem: LineProblem) -> tuple[float | None, ...]:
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


def _radiated(pattern: LinePattern, groups: list[list[lobes.Lobe]]) -> tuple[float | None, list[float]]:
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


def _directivity_dbi(pattern: LinePattern, total: float | None) -> float | None:
    return float(10 * np.log10(pattern.top_power / total)) if total else None


def _realised_gain_dbi(pattern: LinePattern, total: float | None) -> float | None:
    """Against the power incident on the ports. One pattern for all ignores coupling, but cannot beat directivity."""
    element = pattern.model.element
    if element is None or element.isotropic_power is None or pattern.model.coupling is not None:
        return None
    incident = float(np.sum(element.isotropic_power * np.abs(pattern.weights) ** 2))
    return float(10 * np.log10(pattern.top_power / max(incident, total or 0)))


def peak_gains_dbi(pattern: LinePattern) -> dict[str, float | None]:
    """The two figures by their names in `LineMetrics`, for a pattern that has none."""
    total = _radiated(pattern, [])[0]
    return {
        "directivity_dbi": _directivity_dbi(pattern, total),
        "realised_gain_dbi": _realised_gain_dbi(pattern, total),
    }


def _highest(levels: Reals) -> float | None:
    return float(levels.max()) if len(levels) else None


def _grating_lobes(
    pattern: LinePattern, problem: LineProblem, wanted: list[lobes.Lobe], beam: float
) -> tuple[float, ...]:
    """Where the element pattern makes a repeat stronger than the beam, the repeat is still the grating lobe."""
    angles, look = lobes.grating_lobes(pattern, wanted, beam), problem.intent.pointing
    if len(angles) and look is not None and (is_beam := angles == pattern.top_near(look)).any():
        angles = np.r_[angles[~is_beam], beam]
    return tuple(sorted(map(float, problem.design.convert(angles))))


def measure(pattern: LinePattern, problem: LineProblem) -> LineMetrics:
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
    sidelobe = _highest(lobes.sidelobes(pattern, wanted)[1])
    ripple, transition = shaped_figures(pattern, problem, sidelobe)
    return LineMetrics(
        peak_deg=design.convert(beam),
        hpbw_deg=lobes.half_power_width(pattern, beam),
        peak_sidelobe_db=_highest(lobes.sidelobes(pattern, [main])[1]),
        shape_sidelobe_db=sidelobe,
        directivity_dbi=_directivity_dbi(pattern, total),
        beam_efficiency=shares[0],
        taper_efficiency=taper_efficiency(pattern, beam),
        dynamic_range_db=dynamic_range_db(pattern),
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
