"""A problem's coefficients and data, at the rows of its system."""

import numpy as np

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import InputError, place
from drbfpu.formula.field import Field, depends_on_time, derivative, evaluate, time_derivative
from drbfpu.linalg.system import EQUATION, Rows
from drbfpu.local.terms import coefficient_table, multi_indices, second_order_terms
from drbfpu.model.conditions import Robin, is_array, is_exact
from drbfpu.model.problem import Statement


def field_at(
    problem: Statement, data: Field, name: str, rows: Rows, chosen: Indices, time: float | None
) -> Floats:
    """A field at the chosen rows, all of one condition or all of the equation.

    An array has a value for each node, or for a condition one for each node where it applies.
    """
    condition = rows.conditions[chosen[0]]
    if is_array(data):
        nodes, values = rows.nodes[chosen], np.asarray(data)
        if (nodes < 0).any():
            raise InputError(f"Overtesting needs the {name} between the nodes. Give a formula.")
        own = np.flatnonzero(problem.conditions[problem.nodes.rows] == condition)
        if condition != EQUATION and values.shape == own.shape:
            values = np.zeros(len(problem.nodes.rows))
            values[own] = np.asarray(data)
        data = problem.nodes.from_rows(values, name)[nodes]
    normals = None if condition == EQUATION else rows.normals[chosen]
    return evaluate(data, rows.points.take(chosen, axis=0), name=name, normals=normals, time=time)


def _boundary_table(
    problem: Statement, condition: Robin, rows: Rows, chosen: Indices, time: float | None
) -> Floats:
    a, b, c = (
        field_at(problem, getattr(condition, key), f"Robin coefficient {key}", rows, chosen, time)
        for key in "abc"
    )
    if len(void := chosen[(a == 0) & (b == 0) & (c == 0)]):
        raise InputError(
            f"All coefficients of a boundary condition are zero at {len(void)} nodes, the first "
            f"at {place(rows.points[void[0]])}. Make one of a, b and c nonzero."
        )
    n = rows.normals[chosen]
    second = [(1 + (i != j)) * c * n[:, i] * n[:, j] for _, i, j in second_order_terms(n.shape[1])]
    return np.column_stack([a, b[:, None] * n, *second])


def _table(
    problem: Statement, index: int, rows: Rows, chosen: Indices, time: float | None
) -> Floats:
    if index != EQUATION:
        return _boundary_table(problem, problem.boundary[index], rows, chosen, time)
    terms = problem.operator.coefficients(rows.points.take(chosen, axis=0), time=time)
    return coefficient_table(terms, len(chosen), problem.nodes.dim)


def _by_condition(problem: Statement, rows: Rows) -> list[tuple[int, Indices]]:
    indices = (EQUATION, *range(len(problem.boundary)))
    groups = [(index, np.flatnonzero(rows.conditions == index)) for index in indices]
    return [(index, chosen) for index, chosen in groups if len(chosen)]


def row_coefficients(problem: Statement, rows: Rows, time: float | None) -> Floats:
    """The operator of each row, as a coefficient table."""
    table = np.empty((len(rows.points), len(multi_indices(problem.nodes.dim))))
    for index, chosen in _by_condition(problem, rows):
        table[chosen] = _table(problem, index, rows, chosen, time)
    return table


def row_data(problem: Statement, rows: Rows, time: float | None) -> Floats:
    """The right-hand side."""
    rhs = np.empty(len(rows.points))
    for index, chosen in _by_condition(problem, rows):
        data = problem.source if index == EQUATION else problem.boundary[index].value
        if problem.exact is None or not (data is None or is_exact(data)):
            name = "source" if index == EQUATION else "boundary value"
            rhs[chosen] = field_at(problem, 0 if data is None else data, name, rows, chosen, time)
            continue
        table, points = _table(problem, index, rows, chosen, time), rows.points[chosen]
        rhs[chosen] = sum(
            column * derivative(problem.exact, alpha, points, time)
            for alpha, column in zip(multi_indices(points.shape[1]), table.T, strict=True)
            if column.any()
        )
        if time is not None and index == EQUATION:
            rhs[chosen] += time_derivative(problem.exact, points, time)
    return rhs


def exact_values(problem: Statement, points: Floats, time: float | None) -> Floats:
    """The exact solution itself."""
    assert problem.exact is not None
    return derivative(problem.exact, (0,) * points.shape[1], points, time)


def coefficients_vary(problem: Statement) -> bool:
    """Whether the matrix depends on time."""
    robin = (getattr(condition, key) for condition in problem.boundary for key in "abc")
    return "t" in problem.operator.variables or any(map(depends_on_time, robin))


def data_vary(problem: Statement) -> bool:
    """Whether the right-hand side may depend on time."""
    data = [problem.source, problem.exact, *(condition.value for condition in problem.boundary)]
    return any(map(depends_on_time, data)) or coefficients_vary(problem)
