"""The error that a run in time gathers, from its steps and from its nodes.

It obeys the linearised equation, with the local errors of the steps as its source. The nodes' share
is sampled a few times, since that costs as much as an assembly.
"""

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.drivers.controlled import Step
from drbfpu.drivers.implicit import Euler
from drbfpu.formula.features import features
from drbfpu.formula.program import Program
from drbfpu.linalg.floating import regular_solver
from drbfpu.linalg.settings import Solver
from drbfpu.model.problem import Statement
from drbfpu.runtime import clock
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.indicators import indicators
from drbfpu.schemes.weak.integrand import data_at
from drbfpu.schemes.weak.scheme import Weak

_SOLVES_A_LOOK, _MOST_LOOKS = 25, 12
_EMBEDDED = 0.3  # the error of the order 4, as a share of that of the order 3


def ranges(problem: Statement, values: Floats) -> Floats:
    """max - min of each unknown; one for all components of a displacement."""
    values = values[:, : len(problem.unknowns)]
    # A solution that is flat but for rounding has no range to speak of.
    spans = np.maximum(np.ptp(values, axis=0), 1e-6 * np.abs(values).max(axis=0))
    return np.maximum(spans, spans.max() * (1 if problem.elasticity else 1e-12) + 1e-300)


class Drift:
    """`error` is that at the nodes so far, and `local` the indicators of the latest look."""

    def __init__(self, scheme: Weak, euler: Euler, steps: int) -> None:
        self._scheme, self._euler, self._steps = scheme, euler, steps
        self.error, self.local = np.zeros(scheme.fixed.size), np.zeros(scheme.fixed.shape)
        self.seconds = {"estimate": 0.0}
        self._gathered, self._looked = np.zeros(scheme.fixed.size), (0, 0, 0.0)
        self._missed = np.zeros(scheme.fixed.size)
        self._instant: tuple[float, Floats] | None = None

    def follow_formula(self, tau: float, step: float, local: Floats) -> None:
        self._gathered += local
        self._instant = tau, local / step

    def follow_step(self, step: Step) -> None:
        self._gathered += _EMBEDDED * step.error
        self._instant = None

    def follow_capacity(self, before: Floats, after: Floats, time: float) -> None:
        """A capacity that depends on the unknown may have a peak, which a step can jump over."""
        scheme, cells = self._scheme, self._scheme.space.simplices
        shares = np.linspace(0, 1, 65)
        weights = np.r_[1, np.tile([4, 2], 31), 4, 1] / 192  # Simpson's, less Boole's
        weights[::16] -= np.array([7, 32, 12, 32, 7]) / 90
        for region, law in scheme.laws.items():
            for a, (name, tree) in enumerate(law.capacities.items()):
                if law.calculus.symbols(tree) != [name] or not features([tree], [name], [name]):
                    continue
                own = np.unique(cells.corners[cells.regions == region])
                rows, program = own * scheme.width + a, Program([tree])
                arrays = data_at(law, program, np.repeat(cells.points[own], 65, axis=0), None, time)
                arrays[name] = (
                    before[rows, None] + np.outer(after[rows] - before[rows], shares)
                ).ravel()
                values = program(arrays, 65 * len(own)).reshape(-1, 65)
                missed = values @ weights / np.maximum(values.min(axis=1), 1e-300)
                self._missed[rows] += np.nan_to_num(missed * (after - before)[rows])

    def look(self, state: State, n: int) -> None:
        """After step n, if it is due, advance the error by one long backward Euler step."""
        step, count, time = self._looked
        due = self._euler.count - count >= _SOLVES_A_LOOK and n - step >= self._steps / _MOST_LOOKS
        if not due and n < self._steps:
            return
        assert state.time is not None
        with clock(self.seconds, "estimate"):
            length, system = state.time - time, self._euler.system
            self.local, load = indicators(self._scheme, state, 1 / state.time)
            shifted = system.shifted(1 / length)
            solver = regular_solver(shifted.matrix, shifted, Solver("iterative"))
            self.error = solver.roughly(load + system.mass @ (self.error + self._gathered) / length)
            self._gathered, self._looked = 0 * self._gathered, (n, self._euler.count, state.time)
            if n == self._steps:
                self.error = np.abs(self.error) + np.abs(self._missed) * system.rows.of_equation
            if n == self._steps and self._instant:
                # Under a rapid forcing the local errors cancel in the sum, and not in the result.
                tau, source = self._instant
                latest = 2 * self._euler.solver(tau).roughly(system.mass @ source)
                self.error = np.maximum(np.abs(self.error), np.abs(latest))
