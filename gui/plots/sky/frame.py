"""Where directions lie on the map."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF

from engine.common import Reals, az_el_of, from_az_el, from_uv

Window = tuple[float, float, float, float]
MOST_ZOOM = 200


def whole_window(is_uv: bool, is_flat: bool) -> Window:
    return (-1.0, 1.0, -1.0, 1.0) if is_uv else (-90.0, 90.0, -90.0, 90.0) if is_flat else (-180.0, 180.0, -90.0, 90.0)


def fitted_window(centre: Reals, zoom: float, whole: Window) -> Window:
    halves = np.array(whole[1::2]) / np.clip(zoom, 1, MOST_ZOOM)
    centre = centre.clip(halves - whole[1::2], whole[1::2] - halves)
    left, right, bottom, top = np.column_stack([centre - halves, centre + halves]).ravel().tolist()
    return left, right, bottom, top


@lru_cache(maxsize=4)
def window_mesh(is_uv: bool, window: Window, columns: int) -> tuple[Reals, Reals, Reals]:
    """The middles of a picture's cells: across, downwards, and as directions."""
    left, right, bottom, top = window
    rows = round(columns * (top - bottom) / (right - left))
    across = left + (right - left) * (np.arange(columns) + 0.5) / columns
    down = top - (top - bottom) * (np.arange(rows) + 0.5) / rows
    return across, down, (from_uv if is_uv else from_az_el)(across, down[:, None]).astype("float32")


@dataclass(frozen=True)
class Frame:
    """The `window`, of left, right, bottom and top in u and v or in azimuth and elevation, fills the `area`."""

    is_uv: bool
    window: Window
    area: QRectF

    @property
    def scale(self) -> float:
        return self.area.width() / (self.window[1] - self.window[0])

    @property
    def digits(self) -> int:
        """The decimals of an angle that a pixel can resolve, so that dragged values are fit to type."""
        return 1 if (np.degrees(1) if self.is_uv else 1) / self.scale > 0.05 else 2

    def pixels_at(self, across: ArrayLike, up: ArrayLike) -> Reals:
        x = self.area.left() + np.subtract(across, self.window[0]) * self.scale
        return np.stack(np.broadcast_arrays(x, self.area.top() + np.subtract(self.window[3], up) * self.scale), axis=-1)

    def pixels(self, points: ArrayLike) -> Reals:
        """NaN for what lies behind a map of u and v."""
        points = np.asarray(points, float)
        if not self.is_uv:
            return self.pixels_at(*az_el_of(points))
        return np.where(points[..., 2:] < -1e-6, np.nan, self.pixels_at(points[..., 0], points[..., 1]))

    def runs(self, points: Reals) -> list[Reals]:
        """A curve's pixels, broken where it goes behind or round the map's edge."""
        pixels = self.pixels(points)
        is_joined = np.abs(np.diff(pixels[:, 0])) < (3 if self.is_uv else 170) * self.scale
        if not self.is_uv:
            is_off_pole = np.abs(points[:, 1]) < 1 - 1e-12
            is_joined &= is_off_pole[1:] & is_off_pole[:-1]
        return [run for run in np.split(pixels, np.flatnonzero(~is_joined) + 1) if len(run) > 1]

    def place(self, pixel: QPointF) -> Reals:
        across, down = pixel.x() - self.area.left(), pixel.y() - self.area.top()
        return np.array([self.window[0] + across / self.scale, self.window[3] - down / self.scale])

    def direction(self, pixel: QPointF) -> Reals:
        """The nearest one that the map has."""
        place = self.place(pixel).clip(self.window[::2], self.window[1::2])
        return from_uv(*place / max(np.hypot(*place), 1)) if self.is_uv else from_az_el(*place)

    def holds(self, pixel: QPointF) -> bool:
        return self.area.contains(pixel) and not (self.is_uv and np.hypot(*self.place(pixel)) > 1)
