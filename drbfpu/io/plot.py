"""Pictures of a solution."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LightSource, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError
from drbfpu.io.cells import display_cells, section, surface

if TYPE_CHECKING:
    from drbfpu.drivers.solution import Answer


def plot_solution(solution: Answer, ax: Any = None) -> Any:
    """Draw into `ax` and return it; without one, into a new pyplot figure.

    In 3D, 3D axes get the surface and plane axes the section at mid-height.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        return _fill(plt.figure(layout="constrained"), solution)
    if ax.name == "3d" and solution.nodes.dim == 2:
        raise InputError("A 2D solution cannot be drawn on 3D axes. Give plane axes.")
    picture = _Picture(solution)
    if solution.nodes.dim == 2:
        picture.plane(ax)
    elif ax.name == "3d":
        picture.body(ax)
    else:
        picture.cut(ax, 2)
    ax.figure.colorbar(picture.colours, ax=ax, label="u")
    return ax


def write_png(path: Path, solution: Answer) -> None:
    figure = Figure(layout="constrained")
    _fill(figure, solution)
    figure.savefig(path, format="png", dpi=150, bbox_inches="tight")


def _fill(figure: Figure, solution: Answer) -> Any:
    picture = _Picture(solution)
    if solution.nodes.dim == 2:
        width, height = np.ptp(solution.nodes.points, axis=0)
        figure.set_size_inches(7, float(np.clip(5.4 * height / width + 1, 2.5, 7)))
        picture.plane(figure.add_subplot())
    else:
        figure.set_size_inches(10, 8)
        figure.set_layout_engine("constrained", wspace=0.12)
        picture.body(figure.add_subplot(2, 2, 1, projection="3d"))
        for position, axis in enumerate((2, 1, 0), 2):
            picture.cut(figure.add_subplot(2, 2, position), axis)
    figure.colorbar(picture.colours, ax=figure.axes, label="u", shrink=0.85)
    when = "" if solution.times is None else f" at t = {solution.times[-1]:g}"
    figure.suptitle(f"u{when} on {len(solution.nodes):,} nodes")
    return figure.axes[0]


class _Picture:
    """Views of one solution, on one colour scale."""

    def __init__(self, solution: Answer) -> None:
        self.points, self.values = solution.nodes.points, solution.values
        self.cells = display_cells(solution.nodes)
        low, high = float(self.values.min()), float(self.values.max())
        # Without a least range, a constant would be drawn as its rounding errors.
        size = max(abs(low), abs(high))
        margin = 0 if high - low > 1e-8 * size else 0.1 * size or 1
        self.colours = ScalarMappable(Normalize(low - margin, high + margin), "viridis")
        self.levels = np.array(MaxNLocator(12).tick_values(low - margin, high + margin))
        self.shades = np.linspace(low - margin, high + margin, 96)
        self.varies = margin == 0

    def plane(self, ax: Any) -> None:
        self._paint(ax, self.points, self.cells, self.values, "xy")
        if self.varies:
            x, y = self.points.T
            levels = self.levels[1:-1]
            ax.tricontour(x, y, self.cells, self.values, levels, colors="white", linewidths=0.4)

    def cut(self, ax: Any, axis: int) -> None:
        along, others = self.points[:, axis], [k for k in range(3) if k != axis]
        middle = (along.min() + along.max()) / 2
        data = np.column_stack([self.points[:, others], self.values])
        corners = section(self.cells, along - middle, data).reshape(-1, 3)
        if len(corners):
            triangles = np.arange(len(corners)).reshape(-1, 3)
            self._paint(ax, corners[:, :2], triangles, corners[:, 2], ["xyz"[k] for k in others])
        shown = 0 if abs(middle) < 1e-3 * np.ptp(along) else middle
        ax.set_title(f"section {'xyz'[axis]} = {shown:.4g}")

    def body(self, ax: Any) -> None:
        faces = surface(self.cells)
        corners = self.points[faces]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        light = abs(normals @ LightSource(150, 55).direction) / np.linalg.norm(normals, axis=1)
        colours = self.colours.to_rgba(self.values[faces].mean(axis=1))
        colours[:, :3] *= 0.7 + 0.3 * light[:, None]
        ax.add_collection3d(Poly3DCollection(corners, facecolors=colours, antialiased=False))
        low, high = self.points.min(axis=0), self.points.max(axis=0)
        for name, limits in zip("xyz", zip(low, high, strict=True), strict=True):
            ax.set(**{f"{name}lim": limits, f"{name}label": name})
            getattr(ax, f"{name}axis").set_major_locator(MaxNLocator(3))
        ax.set_box_aspect(high - low, zoom=0.85)
        ax.set_title("surface")

    def _paint(self, ax: Any, points: Floats, cells: Indices, values: Floats, names: Any) -> None:
        colours = {"norm": self.colours.norm, "cmap": self.colours.cmap}
        # Fine contours, because Gouraud shading leaves streaks on thin triangles.
        ax.tricontourf(*points.T, cells, values, self.shades, extend="both", **colours)
        ax.set(xlabel=names[0], ylabel=names[1], aspect="equal")
