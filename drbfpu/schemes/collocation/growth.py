"""Tell a run that blows up from a solution that grows for a reason."""

from math import exp

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import BlowUpError, place
from drbfpu.linalg.system import System
from drbfpu.local.terms import second_order_terms
from drbfpu.model.problem import Statement
from drbfpu.schemes.collocation.data import coefficients_vary, row_coefficients

_MARGIN = 10.0


class GrowthGuard:
    """Compares each state with a generous bound from the maximum principle."""

    def __init__(self, problem: Statement, system: System, initial: Floats) -> None:
        self._problem, self._rows = problem, system.rows
        self._varying = coefficients_vary(problem)
        self._start = float(np.abs(initial).max())
        self._level = self._supply = 0.0
        self.rate = 0.0  # no mode grows faster
        points, dim = problem.nodes.points, problem.nodes.dim
        self._length = float(np.linalg.norm(np.ptp(points, axis=0)))
        # Surface over volume is at most about that of a body one node thick.
        rim = problem.nodes.on_boundary.mean()
        self._surface = 10 * max(rim * len(points) ** (1 / dim), 1.0) / self._length
        self._table: Floats | None = None

    def admit(self, rhs: Floats, time: float) -> None:
        """Take account of the data at this time."""
        if self._table is None or self._varying:
            self._table = row_coefficients(self._problem, self._rows, time)
        inside, dim = self._rows.of_equation, self._problem.nodes.dim
        diagonal = [column for column, i, j in second_order_terms(dim) if i == j]
        diffusivity = np.abs(self._table[:, diagonal][inside]).max(initial=0.0)
        rim, given = self._table[~inside], np.abs(rhs[~inside])
        a, b = rim[:, 0], (rim[:, 1 : 1 + dim] * self._rows.normals[~inside]).sum(axis=1)
        # A value is reached at once; a flux sets a slope, and then feeds the whole body.
        valued = (a != 0) & (a * b >= 0)
        strength = np.abs(b) + np.abs(rim[:, 1 + dim :]).sum(axis=1) / self._length
        flux = (given[~valued] / strength[~valued]).max(initial=0.0)
        gain = (np.abs(a[~valued]) / strength[~valued]).max(initial=0.0)
        level = (given[valued] / np.abs(a[valued])).max(initial=0.0) + flux * self._length
        supply = np.abs(rhs[inside]).max(initial=0.0) + diffusivity * flux * self._surface
        rate = (-self._table[inside, 0]).max(initial=0.0)
        rate += diffusivity * gain * (dim * gain + self._surface)
        self._level, self._supply = max(self._level, level), max(self._supply, supply)
        self.rate = max(self.rate, rate)

    def check(self, state: Floats, time: float) -> None:
        """Stop the run if the state is larger than the data can make it."""
        growth = exp(min(2 * self.rate * time, 500))
        bound = (self._start + self._level + time * self._supply) * growth
        worst = int(np.abs(state).argmax())
        if not abs(state[worst]) <= min(_MARGIN * bound, 1e300):
            raise BlowUpError(
                f"The run blew up at t = {time:.4g}: |u| is {abs(state[worst]):.2g} at "
                f"{place(self._problem.nodes.points[worst])}, where the data allow about "
                f"{bound:.2g}. Check the operator's sign (heat is du/dt - laplacian(u)); else use "
                "the robust recipe, more nodes, or time order 2."
            )
