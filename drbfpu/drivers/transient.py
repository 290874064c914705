"""March in time by a backward differentiation formula, with one matrix for all of its steps.

A step of the formula is a backward Euler step of length τ = βΔt from a combination of earlier
states. Collocation starts with such steps too. The weak form crosses its start, sudden data and
whatever else the formula would mangle in controlled steps, and all of the run if no step is given.
"""

from contextlib import suppress
from itertools import pairwise
from math import ceil, comb

import numpy as np
from numpy.polynomial import polynomial

from drbfpu.arrays import Floats
from drbfpu.drivers.controlled import Controller
from drbfpu.drivers.drift import Drift, ranges
from drbfpu.drivers.implicit import Euler, Stage
from drbfpu.drivers.result import Result
from drbfpu.errors import NumericalError
from drbfpu.limits import require_memory
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.runtime import report
from drbfpu.schemes.interface import Scheme, State
from drbfpu.schemes.weak.scheme import Weak

DEFAULT_FRAMES = 101
# Of a controlled step, as a share of the range. It bounds the order 3, and the order 4 is kept.
_TOLERANCE = 2e-4
_MANGLED = {1: 1e-2, 2: 3e-3, 3: 1e-3, 4: 1e-3}  # the local error at which a formula gives way


def _lagrange(abscissae: Floats, at: float, derivative: int = 0) -> Floats:
    """The weights that give the interpolating polynomial, or a derivative, at a point."""
    moments = np.eye(len(abscissae))[derivative]
    return np.linalg.solve(polynomial.polyvander(abscissae - at, len(abscissae) - 1).T, moments)


class Stepper:
    """With `estimate`, a run of the weak form carries its error along."""

    def __init__(
        self, scheme: Scheme, system: System, solver: Solver, estimate: bool = False
    ) -> None:
        problem = scheme.problem
        assert problem.time is not None
        self.scheme, self.time, order = scheme, problem.time, problem.time.order
        self._weak = scheme if isinstance(scheme, Weak) else None
        # The start looks ahead and the exact one sets no ghosts, so a run must outlast it.
        self._substeps = 1 if self._weak else ceil(order / self.time.steps)
        self._steps = self._substeps * self.time.steps
        self.step = self.time.end / self._steps
        weights = _lagrange(np.arange(-order, 1.0), 0.0, 1)
        self._tau, self._memory = self.step / weights[-1], -weights[:-1] / weights[-1]
        self._euler = Euler(scheme, system, solver, {self._tau: self._steps + 10})
        self._tolerance = min(_TOLERANCE, (problem.accuracy or 1) / 20)
        self._mangled = self._tolerance if problem.accuracy else _MANGLED[order]
        self._controller = Controller(self._euler, self._tolerance, self._relative)
        self._drift = (
            Drift(self._weak, self._euler, self._steps) if estimate and self._weak else None
        )
        self._rates: Floats | None = None
        self._bounds: Floats = np.empty((0, scheme.width))
        self._step_checked, self._coming = False, np.zeros(1)

    def _relative(self, error: Floats, values: Floats) -> float:
        count = len(self.scheme.problem.unknowns)
        bounds = np.vstack([self._bounds, values.reshape(-1, self.scheme.width)])
        sizes = np.abs(error).reshape(-1, self.scheme.width).max(axis=0)
        return float(
            (sizes[:count] / np.maximum(ranges(self.scheme.problem, bounds), self._coming)).max()
        )

    def _foreseen(self, initial: Floats, events: Floats) -> Floats:
        """About the change that the strongest data will make, so that no step is lost on less."""
        edges = np.unique(np.r_[np.linspace(0, self.time.end, 8), events[:: len(events) // 24 + 1]])
        free, lengths = self._euler.system.rows.of_equation, np.diff(edges)
        first = self.scheme.residual(State(initial, None, 0.0))
        loads = [
            first - self.scheme.residual(State(initial, None, t)) for t in edges[1:] - lengths / 2
        ]
        worst = int(np.argmax([np.abs(load[free]).sum() for load in loads] * lengths))
        change = np.where(free, 0, np.abs(loads).max(axis=0))
        if loads[worst][free].any():
            change += np.abs(
                self._euler.solver(min(lengths[worst], self.step) / 4).roughly(loads[worst] * free)
            )
        return change.reshape(-1, self.scheme.width).max(axis=0)[
            : len(self.scheme.problem.unknowns)
        ]

    def _require_short_step(self, time: float) -> None:
        """Refuse a step that would damp or flip a mode which grows at a rate above 1/τ.

        Exactly when there is such a mode, a step from u = 1 without data turns negative.
        """
        if self._step_checked or (rate := self.scheme.feedback(time)) * self._tau < 1:
            self._step_checked = not self.scheme.matrix_varies
            return
        self._step_checked, system = not self.scheme.matrix_varies, self._euler.system
        response = self._euler.solver(self._tau).solve(system.mass.sum(axis=1))[: system.node_count]
        if response.min() < -0.01 * response.max():
            raise NumericalError(
                f"The solution grows too fast for a time step of {self.step:.3g}. "
                f"Use a step of {0.2 / rate:.1g} or less."
            )

    def _formula(self, start: Floats, time: float, guess: Floats) -> Floats:
        state = self._euler(start, Stage(self._tau, time), guess)
        if not self._weak:
            self._require_short_step(time)
        self._rates = (state - start) / self._tau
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
                states[m] = self._formula(source, time + m * self._tau, states[m])
            for m in range(1, order + 1):
                defects[m] = states[m] - states[m - 1] - _lagrange(grid, m, 1) @ states
        # The initial state may violate the boundary conditions, so it stays out of this.
        return _lagrange(grid[1:], self.step / self._tau) @ states[1:]

    def _by_formula(self, history: list[Floats], time: float) -> Floats | None:
        """None if the weak form finds the step too long for the formula."""
        order, past = self.time.order, np.array(history[-self.time.order :])
        guess = _lagrange(np.arange(-order, 0.0), 0.0) @ past if len(history) > order else past[-1]
        if not self._weak:
            return self._formula(self._memory @ past, time, guess)
        with suppress(NumericalError):
            state = self._formula(self._memory @ past, time, guess)
            recent = [*history, state][-order - 2 :]
            signs = [(-1) ** n * comb(len(recent) - 1, n) for n in range(len(recent))]
            local = signs[::-1] @ np.array(recent) / (order + 1) * (len(recent) == order + 2)
            if self._relative(local, state) <= self._mangled:
                if self._drift:
                    self._drift.follow_formula(self._tau, self.step, local)
                    self._drift.follow_capacity(history[-1], state, time)
                return state
        return None

    def _controlled(self, state: Floats, edges: Floats) -> tuple[Floats, bool]:
        """The state at the last of the edges, and whether one step was enough."""
        count = 0
        for begin, end in pairwise(edges):
            for step in self._controller.cross(state, begin, end):
                if self._drift:
                    self._drift.follow_step(step)
                    self._drift.follow_capacity(state, step.values, end)
                state, self._rates, count = step.values, step.rates, count + 1
                self._admit(state, end)
        return state, count == 1

    def _admit(self, state: Floats, time: float) -> None:
        self.scheme.admit(state, time)
        both = np.vstack([self._bounds, state.reshape(-1, self.scheme.width)])
        self._bounds = np.array([both.min(axis=0), both.max(axis=0)])

    def _advance(self, history: list[Floats], n: int) -> list[Floats]:
        """The states from which the formula may go on after step n."""
        order, begin, time = self.time.order, *(self.time.end * k / self._steps for k in (n - 1, n))
        if n < order and self.time.start == "exact":
            return [*history, self.scheme.exact(time)]
        if not self._weak:
            state = self._by_formula(history, time) if n >= order else None
            return [*history, self._self_started(history[-1], begin) if state is None else state]
        events, slack = self._weak.events, 1e-9 * self.step
        sudden = events[(events > begin - slack) & (events < time + slack)]
        enough = len(history) > order or (n == order and self.time.start == "exact")
        plain = self.time.step and enough and not len(sudden)
        if plain and (state := self._by_formula(history, time)) is not None:
            return [*history, state]
        inner = sudden[(sudden > begin + slack) & (sudden < time - slack)]
        state, calm = self._controlled(history[-1], np.r_[begin, inner, time])
        # The formula must not look back across sudden data, or at a rough start.
        return [*history, state] if not len(sudden) and (calm or n > 1) else [state]

    def run(self) -> Result:
        steps, initial = self._steps, self.scheme.initial()
        frame_count = min(self.time.frames or DEFAULT_FRAMES, self.time.steps + 1)
        size = self._euler.system.node_count
        require_memory(8.0 * frame_count * size, "Keeping the states", "Ask for fewer 'frames'.")
        kept = self._substeps * np.round(np.linspace(0, self.time.steps, frame_count)).astype(int)
        frames = np.empty((frame_count, size))
        frames[0], history = initial[:size], [initial]
        self._bounds = initial.reshape(-1, self.scheme.width)
        if not self._weak:
            self.scheme.feedback(self.step)
        elif self._weak.data_vary:
            self._coming = self._foreseen(initial, self._weak.events)
        if self._weak and (defect := self._weak.initial_defect(initial)) is not None:
            instant = Stage(1e-9 * self.step, 1e-9 * self.step)
            history = [self._euler(initial, instant, initial, defect / instant.tau)]
        for n in range(1, steps + 1):
            history = self._advance(history, n)[-self.time.order - 1 :]
            self._admit(history[-1], time := self.time.end * n / steps)
            if self._drift:
                self._drift.look(State(history[-1], self._rates, time), n)
            frames[kept == n] = history[-1][:size]
            report("time steps", n, steps)
        euler, drift = self._euler, self._drift
        result = Result(history[-1], euler.residual, euler.iterations, euler.name, euler.seconds)
        result.times, result.frames = self.time.end * kept / steps, frames
        result.rates, result.bounds = self._rates, self._bounds
        if drift:
            result.error, result.local = drift.error, drift.local
            result.seconds["estimate"] = drift.seconds["estimate"]
        return result
