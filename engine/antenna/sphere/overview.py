"""A pattern sampled all over its view, from which pictures are made. No figure is read from it."""

from typing import TYPE_CHECKING

import numpy as np

from engine.antenna.pattern import Field
from engine.common import Complexes, Reals, az_el_of, from_az_el

if TYPE_CHECKING:
    from engine.antenna.sphere.model import SkyModel

_PER_WAVELENGTH, _FLAT_COUNTS, _CURVED_ROWS = 12, (201, 1025), (121, 361)


class Overview:
    """`fields` are relative to the peak: by its own v and u before a flat array, and else by elevation and azimuth."""

    def __init__(self, model: "SkyModel", weights: Complexes, top_power: float, values: Field | None = None) -> None:
        """With `values`, a coarse one of those instead."""
        self._exponent = model.element.exponent if model.is_flat and model.is_planar and model.element else None
        self._view, wanted = model.view, int(_PER_WAVELENGTH * model.aperture) * (values is None)
        if model.is_flat and values:
            steps, self._exponent = np.linspace(-1, 1, _FLAT_COUNTS[0]), None
            fields = values(model.view.at_uv(steps, steps[:, None]).reshape(-1, 3)).reshape(len(steps), -1)
        elif model.is_flat:
            steps = np.linspace(-1, 1, int(np.clip(wanted, *_FLAT_COUNTS)))
            fields = model.uv_field(weights, steps, steps, has_element=self._exponent is None)
        else:
            el = np.linspace(-90, 90, rows := int(np.clip(1.5 * wanted, *_CURVED_ROWS)))
            points = from_az_el(np.linspace(-180, 180, 2 * rows - 1), el[:, None])
            fields = (values or model.strength(weights, True))(points.reshape(-1, 3)).reshape(rows, -1)
        self.fields = self._smooth = (fields / top_power**0.5).astype("complex64")
        # A cosine element is too steep at the horizon to be interpolated.
        if self._exponent:
            squares = steps.astype("float32") ** 2
            self.fields = self._smooth * (1 - squares - squares[:, None]).clip(0) ** np.float32(self._exponent / 2)

    def sizes(self, points: Reals) -> Reals:
        """|F| between the samples; 0 out of view."""
        (rows, columns), fields = self._smooth.shape, self._smooth.ravel()
        own = self._view.own(points)
        across, up = (own[..., 0], own[..., 1]) if self._view.is_flat else az_el_of(points)
        scales = (1, 1) if self._view.is_flat else (180, 90)
        across = ((across / scales[0] + 1) * ((columns - 1) / 2)).clip(0, columns - 1.001).astype("float32")
        up = ((up / scales[1] + 1) * ((rows - 1) / 2)).clip(0, rows - 1.001).astype("float32")
        column, row = np.floor(across), np.floor(up)
        first, across, up = row.astype(int) * columns + column.astype(int), across - column, up - row
        low, high = (
            (left := fields.take(at)) + (fields.take(at + 1) - left) * across for at in (first, first + columns)
        )
        gains = np.abs(own[..., 2]) ** self._exponent if self._exponent else 1
        return np.abs(low + (high - low) * up) * gains * ((own[..., 2] > -1e-6) | (not self._view.front))
