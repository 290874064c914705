"""A benchmark's solution beside its nodes."""

from pathlib import Path
from typing import Any

import numpy as np

from drbfpu.bench.report import style
from drbfpu.bench.report.page import Picture
from drbfpu.bench.verification.records import Record
from drbfpu.drivers.solution import Answer
from drbfpu.io.plot import plot_solution
from drbfpu.io.solution_file import read_solution

_FLAT = 2.5  # a domain this many times as wide as it is high gets its panels one above the other


def _nodes(axes: Any, answer: Answer) -> None:
    points = answer.nodes.points
    if answer.nodes.dim == 3:
        points = points[answer.nodes.on_boundary]
        axes.set_box_aspect(np.ptp(points, axis=0))
    else:
        axes.set_aspect("equal")
    size = float(np.clip(70 / np.sqrt(len(points)), 0.35, 2))
    axes.plot(*points.T, "o", color="#222222", markersize=size, markeredgewidth=0)
    axes.set_axis_off()
    axes.set_title(f"{len(answer.nodes):,} nodes")


def draw(record: Record, solution: Path, folder: Path) -> Picture:
    """Write the figure of the record's name, as a PNG alone: a PDF of it is large."""
    answer = read_solution(solution)
    solid, (width, height) = answer.nodes.dim == 3, np.ptp(answer.nodes.points, axis=0)[:2]
    flat = not solid and width > _FLAT * height
    with style.styled():
        if flat:
            figure = style.new_figure(2, 1, height=0.75 + 4.6 * height / width, width=6.2)
        else:
            tall = 2.7 if solid else float(np.clip(0.6 + 2.2 * height / width, 2.1, 3.2))
            figure = style.new_figure(1, 2, height=tall, width=3.1)
        shape = (2, 1) if flat else (1, 2)
        left, right = figure.subplots(*shape, subplot_kw={"projection": "3d"} if solid else {})
        left.grid(False)
        plot_solution(answer, left)
        left.set_title(left.get_title().replace("; ", ";\n"))  # the panel is narrow
        _nodes(right, answer)
        style.save_figure(figure, None, folder, record.name)
    nodes = "its nodes on the surface" if solid else "its nodes"
    caption = f"The solution by {style.method_label(record.pictured or '')}, and {nodes}."
    return Picture(record.name, caption, columns=2, files=False)
