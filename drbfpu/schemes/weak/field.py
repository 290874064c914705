"""A solution of the weak form as a function."""

import json
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from drbfpu.arrays import Floats, Indices, as_points
from drbfpu.errors import InputError, place
from drbfpu.formula.calculus import Calculus, substituted
from drbfpu.formula.constants import written_out
from drbfpu.formula.operator import OperatorReader, require_text
from drbfpu.formula.program import Program, from_steps
from drbfpu.formula.tree import NORMALS, Node
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.methods.approximant import Approximant
from drbfpu.methods.settings import Settings
from drbfpu.runtime import report
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.integrand import positions, unknowns_at

_AT_ONCE = 250_000
_REACH = 0.5  # in cell sizes: how far outside the cells a point may lie


class WeakField:
    """`values` has a column for each unknown of the calculus; the first ones have `names`.

    `formulas` has the fluxes or stresses of each region, and `constants` its constants.
    """

    def __init__(
        self, nodes: Nodes, simplices: Simplices, method: Settings, calculus: Calculus,
        names: tuple[str, ...], values: Floats, formulas: Mapping[int, Mapping[str, Node]],
        constants: Mapping[int, Mapping[str, str]], approximant: Approximant | None = None,
    ) -> None:  # fmt: skip
        self.nodes, self.simplices, self.method, self.calculus = nodes, simplices, method, calculus
        self.names, self.values, self.formulas = names, values, formulas
        self.constants = constants
        if approximant is not None:
            self._approximant = approximant

    @cached_property
    def _approximant(self) -> Approximant:
        return Approximant(self.simplices, self.method)

    def __call__(self, points: ArrayLike | None, operator: str, time: float | None) -> Floats:
        require_text(operator)
        dim, formulas = self.nodes.dim, next(iter(self.formulas.values()))
        others = (*formulas, *("t",) * (time is not None), *NORMALS[:dim] * (points is None))
        visible = Calculus(self.names, dim, self.calculus.axisymmetric)
        trees = {}
        for region, own in self.formulas.items():
            text = written_out(operator, self.constants.get(region, {}))
            trees[region] = [
                substituted(visible.expanded(OperatorReader(text, visible, others).read()), own)
            ]
        at = None if points is None else as_points(points, "points", dim)
        values = self._evaluate(trees, at, time)[0, : len(self.nodes) if at is None else None]
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            where = place((self.nodes.points if at is None else at)[bad[0]])
            raise InputError(f"'{operator}' is NaN or infinite at {where}. Make it finite there.")
        return values

    def derived(self, points: Floats | None, time: float | None) -> dict[str, Floats]:
        trees = {region: list(own.values()) for region, own in self.formulas.items()}
        names = next(iter(self.formulas.values()))
        return dict(zip(names, self._evaluate(trees, points, time), strict=True)) if names else {}

    def _evaluate(
        self, trees: Mapping[int, list[Node]], points: Floats | None, time: float | None
    ) -> Floats:
        simplices, normals = self.simplices, None
        if points is None:
            points, (cells, hats) = simplices.points, self._homes()
            normals = np.pad(self.nodes.normals, [(0, len(points) - len(self.nodes)), (0, 0)])
        else:
            cells, hats = self._located(points)
        if self.calculus.axisymmetric:  # a hoop strain has its limit on the axis
            points = np.column_stack(
                [np.maximum(points[:, 0], 1e-5 * simplices.sizes[cells]), points[:, 1]]
            )
        out, done = np.empty((len(next(iter(trees.values()))), len(points))), 0
        for region, own in trees.items():
            program, chosen = Program(own), np.flatnonzero(simplices.regions[cells] == region)
            wanted = sorted(filter(self.calculus.is_unknown, program.variables))
            chosen = chosen[self._approximant.homes[cells[chosen]].argsort(kind="stable")]
            for start in range(0, len(chosen), _AT_ONCE):
                piece = chosen[start : start + _AT_ONCE]
                visits = self._approximant.visits(points[piece], cells[piece], hats[piece])
                arrays = positions(visits.points, None if normals is None else normals[piece], time)
                state = State(self.values.ravel())
                arrays |= unknowns_at(
                    self._approximant, visits, self.calculus.unknowns, wanted, state
                )
                out[:, piece], done = program(arrays, len(piece)), done + len(piece)
                report("evaluating", done, len(points))
        return out

    def _homes(self) -> tuple[Indices, Floats]:
        """For each point a cell of its own, and by preference one that its own patch serves."""
        corners, every = self.simplices.corners, np.arange(len(self.simplices.corners))
        cells = np.empty(len(self.simplices.points), np.int32)
        # Later writes win, so along an interface it is always the first material.
        for region in sorted(self.formulas, key=lambda own: own % (1 << 30), reverse=True):
            own = every[self.simplices.regions == region]
            cells[corners[own]] = own[:, None]
            cells[corners[own, self.simplices.central[own]]] = own
        return cells, (corners[cells] == np.arange(len(cells))[:, None]).astype(float)

    def _located(self, points: Floats) -> tuple[Indices, Floats]:
        cells, hats, gaps = self.simplices.locate(points)
        if len(outside := np.flatnonzero(gaps > _REACH * self.simplices.sizes[cells])):
            raise InputError(
                f"{len(outside)} of the {len(points)} points lie outside the domain, the first at "
                f"{place(points[outside[0]])}. Leave them out."
            )
        return cells, hats

    def to_arrays(self) -> dict[str, Any]:
        formulas = {
            str(region): {name: Program([tree]).steps() for name, tree in own.items()}
            for region, own in self.formulas.items()
        }
        notes: dict[str, Any] = {
            "names": self.names,
            "calculus": vars(self.calculus),
            "formulas": formulas,
        }
        notes["constants"] = self.constants
        return {
            "weak": {
                "added_points": self.simplices.points[len(self.nodes) :],
                "cells": self.simplices.corners,
                "materials": self.simplices.regions,
                "values": self.values,
                "notes": json.dumps(notes),
            }
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], nodes: Nodes, method: Settings) -> Self:
        notes = json.loads(arrays["notes"])
        points = np.vstack([nodes.points, arrays["added_points"]])
        simplices = Simplices(points, arrays["cells"], arrays["materials"])
        calculus = Calculus(
            **notes["calculus"] | {"unknowns": tuple(notes["calculus"]["unknowns"])}
        )
        formulas = {
            int(region): {name: from_steps(steps) for name, steps in own.items()}
            for region, own in notes["formulas"].items()
        }
        constants = {int(region): own for region, own in notes.get("constants", {}).items()}
        return cls(
            nodes,
            simplices,
            method,
            calculus,
            tuple(notes["names"]),
            arrays["values"],
            formulas,
            constants,
        )
