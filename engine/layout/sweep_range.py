"""The whole range of a sweep, of which its steps are only samples."""

import itertools
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.analysis import null_in_beam, problem_of
from engine.antenna import ArrayModel, Directions
from engine.common import InputError, Reals, from_az_el
from engine.design import Design, steered


def for_search(design: Design) -> Design:
    """Without what only the bench needs."""
    return design.edited({"hardware": None, "tolerance": None, "measurement": None, "pins": None})


def each_look(design: Design) -> list[Design]:
    """The design at its own look, and at those of its sweep's steps that can have a beam."""
    designs = [bare := for_search(design)]
    for look in design.sweep.looks() if design.sweep else ():
        with suppress(InputError):
            designs.append(steered(bare, look))
    return designs


@dataclass(frozen=True, eq=False)
class SweepRange:
    """A look is a row of angles: one for a line, and else azimuth and elevation."""

    design: Design
    model: ArrayModel

    @cached_property
    def ends(self) -> Reals:
        """The lowest look and the highest; the same one twice where there is no sweep."""
        sweep = self.design.sweep
        if sweep is None:
            return np.zeros((2, 1))
        return (
            np.array([[sweep.from_deg], [sweep.to_deg]])
            if sweep.az_deg is None
            else np.array([sweep.az_deg, sweep.el_deg]).T
        )

    def steps(self, per_lobe: float, least: int, most: int) -> Reals:
        """Along each axis, for so many looks a lobe; at least so many along it, and at most so many in all."""
        spans = self.ends[1] - self.ends[0]
        counts = np.maximum(np.radians(spans) * self.model.aperture * per_lobe, least - 1)
        crowding = max(float(np.prod(counts[spans > 0] + 1)) / most, 1.0) ** (1 / max(int((spans > 0).sum()), 1))
        return spans / np.maximum(np.floor((counts + 1) / crowding + 1e-9) - 1, 1)

    def mesh(self, steps: Reals) -> Reals:
        if not steps.any():
            return np.empty((0, len(steps)))
        axes = (
            np.linspace(low, high, round((high - low) / (step or 1)) + 1)
            for low, high, step in zip(*self.ends, steps, strict=True)
        )
        return np.array(list(itertools.product(*axes)))

    def round_about(self, look: Reals, steps: Reals) -> Reals:
        moves = np.array(list(itertools.product(*[(-1, 0, 1)] * len(look))))
        return np.unique((look + moves * steps).clip(*self.ends), axis=0)

    def directions(self, looks: Reals) -> Directions:
        return self.design.convert(looks[:, 0]) if self.design.array.is_line else from_az_el(*looks.T)

    def steered(self, look: Reals) -> Design | None:
        """None where there can be no beam, since a null lies in it."""
        angles = look.round(9).tolist()
        try:
            design = steered(for_search(self.design), angles[0] if len(angles) == 1 else tuple(angles))
            is_lost = design.target.nulls and null_in_beam(
                problem_of(design.edited({"method.name": "taper"}), self.model)
            )
        except InputError:
            return None
        return None if is_lost else design
