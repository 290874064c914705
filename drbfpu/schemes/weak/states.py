"""States that the problem gives: initial, guessed and exact."""

from collections.abc import Mapping

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.formula.program import Program
from drbfpu.formula.tree import Node
from drbfpu.geometry.cells.simplices import Simplices
from drbfpu.model.conditions import is_exact
from drbfpu.model.law import Law
from drbfpu.schemes.weak.integrand import checked, data_at, on_all_points

INITIAL, GUESS, EXACT = "initial state", "guess", "exact solution"


def trees_of(law: Law, kind: str) -> dict[str, Node]:
    """For each unknown that has one."""
    problem = law.problem
    exact = {name: law.exact[name] for name in problem.unknowns if name in law.exact}
    if kind == EXACT:
        return exact
    data = problem.guess if kind == GUESS or not problem.time else problem.time.initial
    given = {key: value for key, value in problem.each(data, kind).items() if value is not None}
    own = {k: exact[k] if is_exact(value) else law.tree(value, kind) for k, value in given.items()}
    return own if kind == GUESS else exact | own


def nodal(
    laws: Mapping[int, Law], cells: Simplices, kind: str, time: float | None, values: Floats
) -> Floats:
    """Fill `values` with a state. An interface has the mean of its sides."""
    sums, counts = np.zeros_like(values), np.zeros_like(values)
    for region, law in laws.items():
        own, trees = np.zeros(len(values), bool), trees_of(law, kind)
        own[cells.corners[cells.regions == region]] = True
        program, points = Program(list(trees.values())), cells.points[own]
        arrays = data_at(law, program, points, None, time)
        for key in program.variables - arrays.keys():
            arrays[key] = on_all_points(*law.opaque[key], law.problem.nodes, cells.points)[own]
        block = np.ix_(own, np.array([law.problem.unknowns.index(name) for name in trees], int))
        sums[block] += checked(law, program, arrays, points).T
        counts[block] += 1
    return np.divide(sums, counts, out=values, where=counts > 0).ravel()
