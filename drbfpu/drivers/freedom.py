"""Refuse a system in which a body may move, or an unknown may shift, at no cost."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from drbfpu.errors import InputError, place
from drbfpu.linalg.rigid import rigid_motions
from drbfpu.linalg.system import System
from drbfpu.model.problem import Statement


def require_held(problem: Statement, system: System) -> None:
    assert system.low_order is not None
    low, width = system.low_order.matrix, system.low_order.width
    count, points, given = len(problem.unknowns), system.points[::width], ~system.rows.of_equation
    firsts = low[::width]
    links = csr_array((np.ones(firsts.nnz), firsts.indices // width, firsts.indptr))
    bodies, labels = connected_components(links, directed=False)
    scale = np.abs(low).max(axis=1).toarray().ravel() + 1e-300
    for body in range(bodies):
        own = labels == body
        moves = rigid_motions(points[own]) if problem.elasticity else np.eye(count)[None]
        motions = np.zeros((len(given), moves.shape[2]))
        motions.reshape(len(points), width, -1)[own, :count] = moves
        costs = np.where(given[:, None], motions, low @ motions / scale[:, None])
        if problem.elasticity and not any(
            rule.a is not None and rule.b != 0 for rules in problem.rules for rule in rules.values()
        ):
            # Hats on flat cells do not hold a rotation exactly, so only springs are left to them.
            springs = any(
                rule.a is None and isinstance(rule.value, str) and "u" in rule.value
                for rules in problem.rules
                for rule in rules.values()
            )
            costs = costs if springs or problem.axisymmetric else costs * given[:, None]
        sizes, directions = np.linalg.svd(costs, full_matrices=False)[1:]
        if sizes[-1] > 1e-9:
            continue
        worst = int(np.abs(directions[-1]).argmax())
        near = f" near {place(points[own][0])}" * (bodies > 1)
        if not problem.elasticity:
            raise InputError(
                f"No condition fixes the level of '{problem.unknowns[worst]}'{near}. Give its "
                "value somewhere, if only at one corner, or a flux that depends on it."
            )
        turns = ["turn"] if problem.dim == 2 else [f"turn about {axis}" for axis in "zyx"]
        motion = [*(f"slide along {axis}" for axis in "xyz"[: problem.dim]), *turns][worst]
        raise InputError(
            f"The body{near} is free to move: it can {motion}. Hold it with 'dirichlet' "
            "conditions, such as those of its planes of symmetry."
        )
