"""One quantity on cells, drawn in the plane, on a body's surface or in a section."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LightSource, Normalize
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from drbfpu.arrays import Floats, Indices
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.io.cells import section, sides_of, unshared

_THINNEST = 10  # a side shorter than the longest by more than this factor is stretched
_LONGEST_EDGE = 0.022  # on a surface, as a share of the body's size


class Quantity(NamedTuple):
    """`values` and `moves` are at the sites, so that a stress can jump between materials."""

    title: str
    label: str
    values: Floats
    moves: Floats | None = None
    ceiling: float = np.inf  # of the colours


class Body:
    """The cells, taken apart along the interfaces."""

    def __init__(self, simplices: Simplices, axisymmetric: bool) -> None:
        self.simplices, self.dim = simplices, simplices.dim
        self.owners, self.cells = simplices.sites
        self.points = simplices.points[self.owners]
        self.axes = ("x, the radius", "y, along the axis") if axisymmetric else "xyz"
        sides = sides_of(self.cells)
        sides = sides[unshared(sides)]
        outer = unshared(self.owners[sides])
        self.surface, self.interfaces = sides[outer], np.delete(sides, outer, axis=0)


def rounded(factor: float) -> float:
    """Down to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(factor))
    return float(power * (5 if factor >= 5 * power else 2 if factor >= 2 * power else 1))


def stretches(sizes: Floats) -> Floats:
    """For each axis, the factor that keeps a thin domain readable."""
    ratios = sizes.max() / np.maximum(sizes, 1e-12 * sizes.max())
    return np.array([rounded(ratio / 3.5) if ratio > _THINNEST else 1 for ratio in ratios])


class Views:
    """Views of one quantity, on one colour scale."""

    def __init__(self, body: Body, quantity: Quantity) -> None:
        self.body, self.quantity, self.values = body, quantity, quantity.values
        self.points = body.points + (0 if quantity.moves is None else quantity.moves)
        both = np.vstack([body.points, self.points])
        self.low, self.high = both.min(axis=0), both.max(axis=0)
        self.stretches = stretches(self.high - self.low)
        self.sizes = (self.high - self.low) * self.stretches
        low, high = float(self.values.min()), min(float(self.values.max()), quantity.ceiling)
        # Without a least range, a constant would be drawn as its rounding errors.
        size = max(abs(low), abs(high))
        margin = 0 if high - low > 1e-7 * size else 0.1 * size or 1
        self.colours = ScalarMappable(Normalize(low - margin, high + margin), "viridis")
        self.shades = np.linspace(low - margin, high + margin, 96)
        self.varies = margin == 0

    def bar(self, figure: Any, **place: Any) -> None:
        beyond = "max" if self.values.max() > self.quantity.ceiling else "neither"
        bar = figure.colorbar(self.colours, label=self.quantity.label, extend=beyond, **place)
        bar.formatter.set_useOffset(False)

    def plane(self, ax: Any) -> None:
        cells = self._paint(ax, self.points, self.body.cells, self.values, [0, 1])
        if self.varies and len(cells):
            levels = MaxNLocator(12).tick_values(*self.shades[[0, -1]])[1:-1]
            style = {"colors": "white", "linewidths": 0.4, "linestyles": "solid"}
            ax.tricontour(*self.points.T, cells, self.values, levels, **style)
        self._outline(ax, lambda sides: np.hstack([self.points, self.body.points])[sides])

    def cut(self, ax: Any, axis: int) -> None:
        body, others = self.body, [k for k in range(3) if k != axis]
        along = body.points[:, axis]
        middle, heights = (along.min() + along.max()) / 2, along[body.cells]
        if not ((heights.min(axis=1) < middle) & (heights.max(axis=1) > middle)).any():
            centres = heights.mean(axis=1)  # the middle is a gap, or a plane of faces
            middle = centres[abs(centres - middle).argmin()]
        data = np.column_stack([self.points[:, others], body.points[:, others], self.values])
        corners = section(body.cells, along - middle, data).reshape(-1, 5)
        self._paint(
            ax, corners[:, :2], np.arange(len(corners)).reshape(-1, 3), corners[:, 4], others
        )
        self._outline(ax, lambda sides: section(sides, along - middle, data))
        shown = 0 if abs(middle) < 1e-3 * np.ptp(along) else middle
        ax.set_title(f"section {'xyz'[axis]} = {shown:.4g}", fontsize="medium")

    def surface(self, ax: Any) -> None:
        faces = np.column_stack([self.points, self.values])[self.body.surface]
        faces = _divided(faces, self.stretches / self.sizes.max())
        edges = (faces[:, 1:, :3] - faces[:, :1, :3]) * self.stretches
        normals = np.cross(edges[:, 0], edges[:, 1])
        lengths = np.linalg.norm(normals, axis=1) + 1e-300
        light = abs(normals @ LightSource(165, 50).direction) / lengths
        colours = self.colours.to_rgba(faces[..., 3].mean(axis=1))
        colours[:, :3] = colours[:, :3] * (0.55 + 0.4 * light[:, None]) + 0.1 * light[:, None] ** 2
        polygons = Poly3DCollection(
            faces[..., :3], facecolors=colours.clip(0, 1), antialiased=False
        )
        ax.add_collection3d(polygons)
        for k, name in enumerate("xyz"):
            ax.set(**{f"{name}lim": (self.low[k], self.high[k]), f"{name}label": name})
            getattr(ax, f"{name}axis").set_major_locator(self._ticks(k, self.sizes.max() / 3))
            getattr(ax, f"{name}axis").labelpad = 10
        ax.set_box_aspect(tuple(self.sizes), zoom=0.85)
        notes = [
            f", {k} stretched {s:g}×" for k, s in zip("xyz", self.stretches, strict=True) if s > 1
        ]
        ax.set_title("surface" + "".join(notes), fontsize="medium")

    def _ticks(self, axis: int, gap: float) -> MaxNLocator:
        return MaxNLocator(
            max(2, round(self.sizes[axis] / gap)), steps=[1, 2, 5, 10], min_n_ticks=1
        )

    def _paint(
        self, ax: Any, points: Floats, cells: Indices, values: Floats, axes: list[int]
    ) -> Indices:
        """Returns the cells that were drawn."""
        edges = points[cells[:, 1:]] - points[cells[:, :1]]
        areas = np.linalg.det(edges)
        # Contours are traced from cell to cell, and would go astray in one that is turned over.
        areas = areas if self.body.dim == 2 else abs(areas)
        if len(cells := cells[areas > 1e-13 * (edges**2).sum(axis=(1, 2))]):
            colours = {"norm": self.colours.norm, "cmap": self.colours.cmap}
            # Fine contours, because Gouraud shading leaves streaks on thin triangles.
            ax.tricontourf(*points.T, cells, values, self.shades, extend="both", **colours)
        margins = 0.01 * self.sizes[axes].max() / self.stretches
        for name, k in zip("xy", axes, strict=True):
            limits = self.low[k] - margins[k], self.high[k] + margins[k]
            factor = self.stretches[k] / self.stretches[axes].min()
            label = self.body.axes[k] + f"\n(stretched {factor:g}×)" * bool(factor > 1)
            ax.set(**{f"{name}lim": limits, f"{name}label": label})
            getattr(ax, f"{name}axis").set_major_locator(self._ticks(k, self.sizes[axes].max() / 6))
        ax.set_aspect(self.stretches[axes[1]] / self.stretches[axes[0]])
        return cells

    def _outline(self, ax: Any, segments_of: Callable[[Indices], Floats]) -> None:
        """The segments have two coordinates as deformed, and two at rest."""
        surface, interfaces = segments_of(self.body.surface), segments_of(self.body.interfaces)
        for segments, colour, order in (
            (surface[..., 2:4], "0.6", 0),
            (interfaces[..., :2], "orangered", 3),
            (surface[..., :2], "black", 3),
        ):
            ax.add_collection(
                LineCollection(list(segments), colors=colour, linewidths=0.7, zorder=order)
            )


def _divided(faces: Floats, scales: Floats) -> Floats:
    """Halve long faces: each gets one colour, and one depth that decides what it hides."""
    done: list[Floats] = []
    while len(faces):
        lengths = np.linalg.norm((faces - np.roll(faces, -1, axis=1))[..., :3] * scales, axis=2)
        long = lengths.max(axis=1) > _LONGEST_EDGE
        done.append(faces[~long])
        turn = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(faces[long], turn[..., None], axis=1).transpose(1, 0, 2)
        faces = np.vstack([np.stack([end, (a + b) / 2, c], axis=1) for end in (a, b)])
    return np.vstack(done)
