"""Integrands that are trees: their values, and their derivatives by the unknowns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, place
from drbfpu.formula.calculus import partial, split_symbol
from drbfpu.formula.field import depends_on_time, evaluate
from drbfpu.formula.program import Program
from drbfpu.formula.tree import COORDINATES, NORMALS, Node, variables_of
from drbfpu.geometry.nodes.nodes import Nodes
from drbfpu.local.factors import Visits
from drbfpu.local.integrate import Bilinear
from drbfpu.methods.approximant import Approximant
from drbfpu.model.conditions import is_array
from drbfpu.model.elasticity import CELL_SIZE
from drbfpu.model.law import Law
from drbfpu.schemes.interface import State, UndefinedError
from drbfpu.schemes.weak.space import Samples

SLOTS = ("", "x", "y", "z", "xx", "xy", "xz", "yy", "yz", "zz")
_POINTS_AT_ONCE = 32_768  # so that a function's intermediate arrays stay in the cache


def positions(points: Floats, normals: Floats | None, time: float | None) -> dict[str, Any]:
    """The variables of place and time."""
    arrays: dict[str, Any] = dict(zip(COORDINATES, points.T, strict=False)) | {"t": time or 0.0}
    return arrays | ({} if normals is None else dict(zip(NORMALS, normals.T, strict=False)))


def unknowns_at(
    approximant: Approximant, visits: Visits, names: Sequence[str], wanted: Sequence[str],
    state: State,
) -> dict[str, Any]:  # fmt: skip
    """The variables that stand for unknowns and their derivatives."""
    arrays: dict[str, Any] = dict.fromkeys(wanted, 0.0)
    # Each wanted variable's column, as the part of the state and the unknown, and its slot.
    places = {}
    for key, (name, along) in zip(wanted, map(split_symbol, wanted), strict=True):
        if state[along == "t"] is not None:
            places[key] = (int(along == "t"), names.index(name)), SLOTS.index(along.strip("t"))
    if places:
        columns, slots = (sorted(set(own)) for own in zip(*places.values(), strict=True))
        values = np.column_stack([np.asarray(state[part])[n :: len(names)] for part, n in columns])
        table = approximant.evaluate(visits, values, slots)
        arrays |= {k: table[columns.index(c), slots.index(s)] for k, (c, s) in places.items()}
    return arrays


def on_all_points(array: Any, name: str, nodes: Nodes, points: Floats, among: Any = None) -> Floats:
    """An array for the nodes, carried over to the added points from the nodes `among`."""
    from scipy.spatial import KDTree

    values = nodes.from_rows(array, name)
    if len(points) == len(nodes):
        return values
    among = np.arange(len(nodes)) if among is None else among[among < len(nodes)]
    gaps, near = KDTree(nodes.points[among]).query(points[len(nodes) :], 2)
    near = among[np.minimum(near, len(among) - 1)]
    return np.r_[values, (values[near] / gaps).sum(axis=1) / (1 / gaps).sum(axis=1)]


def data_at(
    law: Law, program: Program, points: Floats, normals: Floats | None, time: float | None
) -> dict[str, Any]:
    """The variables of place and time, and those that stand for functions."""
    arrays = positions(points, normals, time)
    for key in program.variables.intersection(law.opaque):
        data, name = law.opaque[key]
        if not is_array(data):
            when = (time or 0.0) if law.problem.time else None
            arrays[key] = np.empty(len(points))
            for start in range(0, len(points), _POINTS_AT_ONCE):
                span = slice(start, start + _POINTS_AT_ONCE)
                outward = None if normals is None else normals[span]
                arrays[key][span] = evaluate(
                    data, points[span], name=name, normals=outward, time=when
                )
    return arrays


def values_at(law: Law, program: Program, samples: Samples, state: State) -> Floats:
    """The program's trees at the samples, all finite."""
    approximant, names = samples.approximant, law.calculus.unknowns
    arrays = data_at(law, program, samples.points, samples.normals, state.time)
    for key in program.variables.intersection(law.opaque) - arrays.keys():
        nodal = on_all_points(*law.opaque[key], law.problem.nodes, approximant.simplices.points)
        evaluate(nodal, approximant.simplices.points, name=law.opaque[key][1])
        arrays[key] = approximant.evaluate(samples.visits, nodal[:, None], [0])[0, 0]
    if CELL_SIZE in program.variables:
        arrays[CELL_SIZE] = approximant.simplices.sizes[samples.tests.cells]
    if wanted := sorted(filter(law.calculus.is_unknown, program.variables)):
        arrays |= unknowns_at(approximant, samples.visits, names, wanted, state)
    return checked(law, program, arrays, samples.points, state.values is not None)


def checked(
    law: Law, program: Program, arrays: Mapping[str, Any], points: Floats, iterate: bool = False
) -> Floats:
    """The program's values; or an error that names the datum which is not finite."""
    values = program(arrays, len(points))
    if np.isfinite(values.sum()):
        return values
    bad = np.flatnonzero(~np.isfinite(values).all(axis=0))
    if not len(bad):
        raise UndefinedError("The terms of the equations overflow. Rescale the problem.")
    there = {key: value[bad[:1]] if np.ndim(value) else value for key, value in arrays.items()}
    when = f" at t = {arrays['t']:g}" if law.problem.time else ""
    fault = f"is NaN or infinite at {len(bad)} points{when}, the first at {place(points[bad[0]])}."
    for tree, name in law.named:
        own = not law.calculus.symbols(tree) and variables_of(tree) <= there.keys()
        if own and not np.isfinite(Program([tree])(there, 1)).all():
            raise InputError(f"The {name} {fault} Make it finite there.")
    if iterate:
        raise UndefinedError(
            f"The operator or a flux {fault} Give a 'guess' at which it has a value."
        )
    raise InputError(f"The operator or a flux {fault} Make it finite there.")


def varies_in_time(law: Law, trees: Sequence[Node]) -> bool:
    names = variables_of(Node("all", tuple(trees)))
    return "t" in names or any(depends_on_time(law.opaque[k][0]) for k in names & law.opaque.keys())


class Integrand:
    """Σ `trees[a, α]` × slot α of the test function of equation a."""

    def __init__(self, law: Law, trees: Mapping[tuple[int, int], Node]) -> None:
        self.law = law
        self.trees = {key: tree for key, tree in trees.items() if tree.head != 0}
        self._programs: dict[bool, tuple[np.ndarray, Program]] = {}

    @cached_property
    def linear(self) -> bool:
        return self.law.is_linear(list(self.trees.values()))

    @cached_property
    def loads(self) -> dict[tuple[int, int], Node]:
        """What is left where all unknowns are zero."""
        loads = {key: self.law.at_rest(tree) for key, tree in self.trees.items()}
        return {key: tree for key, tree in loads.items() if tree.head != 0}

    @cached_property
    def partials(self) -> tuple[dict[tuple[int, ...], Node], dict[tuple[int, ...], Node]]:
        """The derivatives by values, then those by rates, keyed as the entries of a Bilinear."""
        calculus, found = self.law.calculus, ({}, {})  # type: ignore[var-annotated]
        for key, tree in self.trees.items():
            for variable in calculus.symbols(tree):
                name, along = split_symbol(variable)
                entry = (*key, calculus.unknowns.index(name), SLOTS.index(along.strip("t")))
                if (slope := partial(tree, variable)).head != 0:
                    found[along == "t"][entry] = slope
        return found

    def densities(self, samples: Samples, state: State) -> tuple[np.ndarray, Floats]:
        """The (a, α) that do not vanish, and their trees at the samples."""
        resting = self.linear and state.values is None and state.rates is None
        if resting not in self._programs:
            trees = self.loads if resting else self.trees
            keys = np.array(list(trees), np.int64).reshape(-1, 2)
            self._programs[resting] = keys, Program(list(trees.values()))
        keys, program = self._programs[resting]
        return keys, values_at(self.law, program, samples, state)

    def bilinear(self, samples: Samples, state: State, by_rates: bool) -> Bilinear:
        """The derivative by the values, or by their rates."""
        partials = self.partials[by_rates]
        fixed = [isinstance(t.head, float) and np.isfinite(t.head) for t in partials.values()]
        varying = [tree for tree, known in zip(partials.values(), fixed, strict=True) if not known]
        # Equal coefficients share a row.
        steps = Program(varying).outputs
        _, firsts, rows = np.unique(np.array(steps, int), return_index=True, return_inverse=True)
        entries = np.full((len(partials), 5), -1)
        entries[:, :4] = np.reshape(list(partials), (-1, 4))
        entries[~np.array(fixed, bool), 4] = rows
        constants = [
            t.head if known else 0.0 for t, known in zip(partials.values(), fixed, strict=True)
        ]
        fields = values_at(self.law, Program([varying[n] for n in firsts]), samples, state)
        return Bilinear(
            len(self.law.calculus.unknowns), entries, np.array(constants, float), fields
        )
