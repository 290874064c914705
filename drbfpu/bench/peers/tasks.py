"""Whole tasks, with everything on the clock: parts from STL files, and requested accuracies."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from drbfpu.arrays import Floats

if TYPE_CHECKING:
    from drbfpu.bench.peers.parts import Part

REFERENCE = Path(__file__).with_name("reference.json")
_SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))


def _scattered(count: int, dim: int) -> Floats:
    return np.random.default_rng(0).random((count, dim))


@dataclass(frozen=True)
class Request:
    """Poisson's equation in a polygon. `exact` gives the source and the boundary values only."""

    outline: tuple[tuple[float, float], ...]
    exact: str
    focus: tuple[float, float]  # half of the probes crowd around it
    harmonic: bool = False

    @cached_property
    def probes(self) -> Floats:
        import shapely

        low, high = np.min(self.outline, axis=0), np.max(self.outline, axis=0)
        even, polar = np.split(_scattered(8000, 2), 2)
        near = 0.3 * 1e-4 ** polar[:, 0] * np.exp(2j * np.pi * polar[:, 1])
        points = np.vstack([low + (high - low) * even, np.c_[near.real, near.imag] + self.focus])
        return points[shapely.contains_xy(shapely.Polygon(self.outline), *points.T)]

    @cached_property
    def truth(self) -> Floats:
        import sympy

        return sympy.lambdify(sympy.symbols("x y"), sympy.sympify(self.exact))(*self.probes.T)


@dataclass(frozen=True)
class Cooling:
    """The temperature of a part, which is known from a converged solve."""

    name: str

    @property
    def part(self) -> "Part":
        from drbfpu.bench.peers.parts import PARTS

        return PARTS[self.name]

    @cached_property
    def probes(self) -> Floats:
        """A little below the surface at least, since a mesh need not follow every facet."""
        import shapely

        section, margin = self.part.section, 0.1
        size = np.array([*section.bounds[2:], self.part.depth])
        points = margin + (size - 2 * margin) * _scattered(4000, 3)
        return points[shapely.contains_xy(section.buffer(-margin), *points.T[:2])][:1500]

    @cached_property
    def truth(self) -> Floats:
        return np.array(json.loads(REFERENCE.read_text(encoding="ascii"))[self.name]["values"])


# The requests are those of benchmarks/corner.yaml, peak.yaml and well.yaml.
TASKS: dict[str, Request | Cooling] = {
    **{name: Cooling(name) for name in ("stl-bracket", "stl-sink")},
    "adaptive-corner": Request(
        ((0, 0), (1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)),
        "(x**2 + y**2)**(1/3)*sin(2/3*(3*pi/4 + atan2(-x - y, y - x)))",
        (0, 0),
        harmonic=True,
    ),
    "adaptive-peak": Request(
        _SQUARE, "exp(-100000*((x - 0.51)**2 + (y - 0.117)**2))", (0.51, 0.117)
    ),
    "adaptive-well": Request(
        _SQUARE, "atan(50*(sqrt((x - 0.5)**2 + (y - 0.5)**2) - 0.25))", (0.5, 0.5)
    ),
}
