"""Backward differentiation formulas of order 1 to 4, with one matrix for all steps."""

from collections import Counter
from math import ceil

import numpy as np
from numpy.polynomial import polynomial

from drbfpu.arrays import Floats
from drbfpu.errors import InputError, NumericalError
from drbfpu.formula.field import evaluate
from drbfpu.limits import require_memory
from drbfpu.linalg.floating import regular_solver
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.methods.settings import Settings
from drbfpu.model.conditions import is_array
from drbfpu.model.problem import Statement, is_exact
from drbfpu.runtime import report
from drbfpu.schemes.collocation.assembly import assemble
from drbfpu.schemes.collocation.data import coefficients_vary, data_vary, exact_values, row_data
from drbfpu.schemes.collocation.growth import GrowthGuard

DEFAULT_FRAMES = 101


def _lagrange(abscissae: Floats, at: float, derivative: int = 0) -> Floats:
    """The weights that give the interpolating polynomial, or a derivative, at a point."""
    moments = np.eye(len(abscissae))[derivative]
    return np.linalg.solve(polynomial.polyvander(abscissae - at, len(abscissae) - 1).T, moments)


class Stepper:
    """Integrates mass @ du/dt + matrix @ u = rhs.

    A step of the formula is a backward Euler step of length τ = βΔt from a combination of earlier
    states. The start is made of such steps too, so it needs no second factorisation.
    """

    def __init__(
        self, problem: Statement, system: System, solver: Solver, method: Settings
    ) -> None:
        assert problem.time is not None
        self.problem, self.time, self.system = problem, problem.time, system
        self._settings, self._method = solver, method
        # The start looks ahead and the exact one sets no ghosts, so a run must outlast it.
        self._substeps = ceil(self.time.order / self.time.steps)
        self._steps = self._substeps * self.time.steps
        self.step = self.time.end / self._steps
        weights = _lagrange(np.arange(-self.time.order, 1.0), 0.0, 1)
        self._tau, self._memory = self.step / weights[-1], -weights[:-1] / weights[-1]
        self._varying, self._driven = coefficients_vary(problem), data_vary(problem)
        self.residual, self.iterations = 0.0, 0
        self._spent: Counter[str] = Counter()
        self._prepare(1 if self._varying else self._steps + 10)

    @property
    def seconds(self) -> dict[str, float]:
        return dict(self._spent + Counter(self.solver.seconds))

    def _prepare(self, solves: int) -> None:
        matrix, mass = self.system.matrix, self.system.mass
        self.solver = regular_solver(matrix + mass / self._tau, self.system, self._settings, solves)
        self._step_checked = False

    def _require_short_step(self) -> None:
        """Refuse a step that would damp or flip a mode which grows at a rate above 1/τ.

        Exactly when there is such a mode, a step from u = 1 without data turns negative.
        """
        if self._step_checked or self._guard.rate * self._tau < 1:
            return
        self._step_checked = True
        response = self.solver.solve(self.system.mass.sum(axis=1))[: self.system.node_count]
        if response.min() < -0.01 * response.max():
            raise NumericalError(
                f"The solution grows too fast for a time step of {self.step:.3g}. "
                f"Use a step of {0.2 / self._guard.rate:.1g} or less."
            )

    def _euler(self, start: Floats, time: float, guess: Floats) -> Floats:
        """The state at `time`, a step τ after `start`."""
        if self._varying:
            self._spent.update(self.solver.seconds)
            self.system = assemble(self.problem, self._method, time=time)
            self._prepare(1)
        rhs = self.system.rhs
        if self._driven and not self._varying:
            rhs = row_data(self.problem, self.system.rows, time)
        self._guard.admit(rhs, time)
        self._require_short_step()
        state = self.solver.solve(rhs + self.system.mass @ start / self._tau, guess)
        self.residual = max(self.residual, self.solver.residual)
        self.iterations = max(self.iterations, self.solver.iterations)
        return state

    def _self_started(self, start: Floats, time: float) -> Floats:
        """The state Δt after `time`, by deferred correction: each sweep gains an order."""
        order = self.time.order
        grid = np.arange(order + 1.0)
        states = np.tile(start, (order + 1, 1))
        defects = np.zeros_like(states)
        for _ in range(order):
            for m in range(1, order + 1):
                source = states[m - 1] + defects[m]
                states[m] = self._euler(source, time + m * self._tau, states[m])
            for m in range(1, order + 1):
                defects[m] = states[m] - states[m - 1] - _lagrange(grid, m, 1) @ states
        # The initial state may violate the boundary conditions, so it stays out of this.
        return _lagrange(grid[1:], self.step / self._tau) @ states[1:]

    def _exact(self, time: float) -> Floats:
        return self._with_ghosts(exact_values(self.problem, self.problem.nodes.points, time))

    def _with_ghosts(self, values: Floats) -> Floats:
        """Ghosts start with their nodes' values; the first solve gives them their own."""
        size = len(self.system.points)
        if len(self.system.rhs) > size > len(values):
            raise InputError(
                "Overtesting in time would need an initial state at the ghost nodes. "
                "Use no overtesting, or the paper recipe."
            )
        return values[self.system.rows.nodes[:size]]

    def _initial(self) -> Floats:
        initial, nodes = self.time.initial, self.problem.nodes
        if initial is None or is_exact(initial):
            return self._exact(0.0)
        if is_array(initial):
            initial = nodes.from_rows(initial, "initial state")  # type: ignore[arg-type]
        return self._with_ghosts(evaluate(initial, nodes.points, name="initial state", time=0.0))

    def run(self) -> tuple[Floats, Floats, Floats]:
        """The times of the kept states, those states at the nodes, and all final values."""
        steps, order, count = self._steps, self.time.order, len(self.problem.nodes)
        frame_count = min(self.time.frames or DEFAULT_FRAMES, self.time.steps + 1)
        require_memory(8.0 * frame_count * count, "Keeping the states", "Ask for fewer 'frames'.")
        kept = self._substeps * np.round(np.linspace(0, self.time.steps, frame_count)).astype(int)
        frames, history = np.empty((frame_count, count)), [self._initial()]
        frames[0] = history[0][:count]
        self._guard = GrowthGuard(self.problem, self.system, history[0])
        for n in range(1, steps + 1):
            time = self.time.end * n / steps
            if n >= order:
                past = np.array(history)
                guess = _lagrange(np.arange(-order, 0.0), 0.0) @ past if n > order else past[-1]
                state = self._euler(self._memory @ past, time, guess)
            elif self.time.start == "exact":
                state = self._exact(time)
                self._guard.admit(row_data(self.problem, self.system.rows, time), time)
            else:
                state = self._self_started(history[-1], time - self.step)
            self._guard.check(state[:count], time)
            history = [*history, state][-order:]
            frames[kept == n] = state[:count]
            report("time steps", n, steps)
        return self.time.end * kept / steps, frames, history[-1]
