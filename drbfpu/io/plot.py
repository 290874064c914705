"""Pictures of a solution: what is drawn, and where."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from matplotlib.figure import Figure

from drbfpu.arrays import Floats
from drbfpu.drivers.solution import Answer
from drbfpu.errors import InputError
from drbfpu.io.cells import displacements, on_cells
from drbfpu.io.views import Body, Quantity, Views, rounded

_MOST_PANELS = {2: 9, 3: 4}
_LARGEST_MOVE = 0.12  # as a share of the body's size


def plot_solution(solution: Answer, ax: Any = None) -> Any:
    """Draw the first quantity into `ax` and return it; without one, all into a new pyplot figure.

    In 3D, 3D axes get the surface and plane axes the section at mid-height.
    """
    if ax is None:
        import matplotlib.pyplot as plt

        return _fill(plt.figure(layout="constrained"), solution)
    if ax.name == "3d" and solution.nodes.dim == 2:
        raise InputError("A 2D solution cannot be drawn on 3D axes. Give plane axes.")
    body, quantities = _quantities(solution)
    views = Views(body, quantities[0])
    if body.dim == 2:
        views.plane(ax)
    elif ax.name == "3d":
        views.surface(ax)
    else:
        views.cut(ax, 2)
    if quantities[0].title != quantities[0].label:
        lines = [*quantities[0].title.split("; "), ax.get_title()]
        ax.set_title("\n".join(lines).strip(), fontsize="medium")
    views.bar(ax.figure, ax=ax, pad=0.15 if ax.name == "3d" else 0.05)
    return ax


def write_png(target: Path | BinaryIO, solution: Answer) -> None:
    figure = Figure(layout="constrained")
    _fill(figure, solution)
    figure.savefig(target, format="png", dpi=150, bbox_inches="tight")


def _quantities(solution: Answer) -> tuple[Body, list[Quantity]]:
    simplices, values = on_cells(solution)
    body = Body(simplices, solution.about.get("axisymmetric", False))
    values, vectors = values[body.owners], displacements(solution)
    if solution.about.get("kind") == "elasticity":
        return body, [_stress(solution, body, values[:, vectors[""]])]
    quantities = []
    for mode, own in vectors.items():
        moves, lengths = values[:, own], np.linalg.norm(values[:, own], axis=1)
        quantities.append(Quantity("", f"|u{mode}|", lengths, moves * _magnification(body, moves)))
    quantities = quantities or [
        Quantity(name, name, column) for name, column in zip(solution.names, values.T, strict=False)
    ]
    if eigenvalues := solution.eigenvalues:
        imaginary = solution.statistics.get("eigenvalues_imaginary", [0] * len(eigenvalues))
        for k, quantity in enumerate(quantities):
            n = k * len(eigenvalues) // len(quantities)
            value = f"{eigenvalues[n]:.6g}" + f" {imaginary[n]:+.6g}i" * bool(imaginary[n])
            quantities[k] = quantity._replace(title=f"mode {n + 1}, eigenvalue {value}")
    return body, quantities


def _stress(solution: Answer, body: Body, moves: Floats) -> Quantity:
    # Each site is moved a little into its largest cell, to get its own material's stress.
    simplices, homes = body.simplices, np.empty(len(body.points), int)
    order = simplices.volumes.argsort()
    homes[body.cells[order].ravel()] = np.repeat(order, body.dim + 1)
    inside = body.points + 1e-3 * (simplices.centres[homes] - body.points)
    stress = solution.function.derived(inside, solution.time)["von_mises"]
    # The peak at a corner grows with the nodes, and would leave the rest in one colour.
    peaks = stress[body.cells].max(axis=1)
    order = peaks.argsort()
    shares = np.cumsum(simplices.volumes[order]) / simplices.volumes.sum()
    ceiling = 1.5 * peaks[order[np.searchsorted(shares, 0.998)]]
    factor = _magnification(body, moves)
    title = f"von Mises stress, peak {stress.max():.3g}; displacements drawn × {factor:g}"
    return Quantity(title, "von Mises stress", stress, factor * moves, ceiling or np.inf)


def _magnification(body: Body, moves: Floats) -> float:
    largest, size = np.linalg.norm(moves, axis=1).max(), np.ptp(body.points, axis=0).max()
    return rounded(_LARGEST_MOVE * size / largest) if largest > 1e-200 * size else 1.0


def _fill(figure: Figure, solution: Answer) -> Any:
    body, quantities = _quantities(solution)
    panels = [Views(body, quantity) for quantity in quantities[: _MOST_PANELS[body.dim]]]
    first = (_planes if body.dim == 2 else _solids)(figure, panels)
    what = panels[0].quantity.title
    if len(quantities) > 1:
        what = "modes" if solution.eigenvalues else ", ".join(p.quantity.title for p in panels)
        what += f" (the first {len(panels)} of {len(quantities)})" * (len(quantities) > len(panels))
    when = "" if solution.time is None else f" at t = {solution.time:g}"
    where = f"on {len(solution.nodes):,} nodes" + ", axisymmetric" * (len(body.axes) == 2)
    where += "; interfaces in red" * bool(len(body.interfaces))
    figure.suptitle(what + when + ("\n" if len(what + when + where) > 50 else " ") + where)
    return first


def _planes(figure: Figure, panels: list[Views]) -> Any:
    count, (width, height) = len(panels), panels[0].sizes
    most = 1 if width > 2.5 * height else 2 if count == 4 or width > 1.5 * height else 3
    columns = min(count, most)
    rows, side = -(-count // columns), 5.4 if columns == 1 else 3.0
    width, height = side * panels[0].sizes / max(width, height)
    figure.set_size_inches(max(columns * (width + 1.7), 5.5), rows * (height + 0.9) + 0.5)
    figure.set_layout_engine("constrained", wspace=0.08)
    for position, views in enumerate(panels, 1):
        ax = figure.add_subplot(rows, columns, position)
        views.plane(ax)
        # An inset keeps the bar as tall as the drawing, whatever its shape.
        views.bar(figure, cax=ax.inset_axes((1 + 0.12 / width, 0, 0.15 / width, 1)))
        if count > 1:
            ax.set_title(views.quantity.title, fontsize="medium")
    return figure.axes[0]


def _solids(figure: Figure, panels: list[Views]) -> Any:
    """The surface and three sections: in a square, or in a row for each of several quantities."""
    single = len(panels) == 1
    figure.set_size_inches(*((10, 8) if single else (14, 3.2 * len(panels) + 0.4)))
    figure.set_layout_engine("constrained", wspace=0.12)
    grid = (2, 2) if single else (len(panels), 4)
    for row, views in enumerate(panels):
        own = [figure.add_subplot(*grid, 4 * row + 1, projection="3d")]
        views.surface(own[0])
        for position, axis in enumerate((2, 1, 0), 4 * row + 2):
            own.append(figure.add_subplot(*grid, position))
            views.cut(own[-1], axis)
        views.bar(figure, ax=own, shrink=0.85)
        if not single:
            own[0].set_title(f"{views.quantity.title}\n{own[0].get_title()}", fontsize="medium")
    return figure.axes[0]
