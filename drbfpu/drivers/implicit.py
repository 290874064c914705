"""The backward Euler step, of which every formula in time is made."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from drbfpu.arrays import Floats
from drbfpu.drivers.newton import Newton
from drbfpu.linalg.checked import CheckedSolver
from drbfpu.linalg.floating import regular_solver
from drbfpu.linalg.least_squares import LeastSquares
from drbfpu.linalg.settings import Solver
from drbfpu.linalg.system import System
from drbfpu.schemes.interface import Scheme, State

_POPULAR = 60
_KEPT_ENTRIES = 5e7  # of the matrices of all step sizes whose solvers are kept


class Stage(NamedTuple):
    """A step of length τ that ends at this time."""

    tau: float
    time: float


class Euler:
    """Solves residual(u, (u - start)/τ, t) = 0, with one solver for each τ where it can.

    `expected` says how many solves some τ will see. Others get a solver that is cheap to make,
    and one that is cheap to use once they have proved popular.
    """

    def __init__(
        self, scheme: Scheme, system: System, solver: Solver, expected: Mapping[float, int]
    ) -> None:
        self.scheme, self.system, self._settings = scheme, system, solver
        self._expected = {_rounded(tau): count for tau, count in expected.items()}
        self._solvers: dict[float, CheckedSolver | LeastSquares] = {}
        self._newtons: dict[float, Newton] = {}
        self.residual, self.iterations, self.name, self.count = 0.0, 0, "", 0
        self._spent: Counter[str] = Counter()
        self._uses: Counter[float] = Counter()

    @property
    def seconds(self) -> dict[str, float]:
        return dict(sum((Counter(own.seconds) for own in self._solvers.values()), self._spent))

    def solver(self, tau: float) -> CheckedSolver | LeastSquares:
        """For the latest Jacobian."""
        key, lasting = _rounded(tau), self.scheme.linear and not self.scheme.matrix_varies
        self._uses[key] += 1
        if lasting and self._uses[key] == _POPULAR and key not in self._expected:
            self._expected[key] = 5 * _POPULAR
            self._solvers.pop(key, None)
        if (solver := self._solvers.pop(key, None)) is None:
            while len(self._solvers) > min(_KEPT_ENTRIES / self.system.matrix.nnz, 12):
                self._spent.update(self._solvers.pop(next(iter(self._solvers))).seconds)
            shifted, solves = self.system.shifted(1 / tau), self._expected.get(key, 10)
            solver = regular_solver(
                shifted.matrix, shifted, self._settings, solves if lasting else 1
            )
        self._solvers[key], self.name = solver, solver.name
        return solver

    def __call__(
        self, start: Floats, stage: Stage, guess: Floats, load: Floats | float = 0.0
    ) -> Floats:
        self.count += 1
        if not self.scheme.linear:
            return self._nonlinear(start, stage, guess, load)
        if self.scheme.matrix_varies:
            self._spent, self._solvers = Counter(self.seconds), {}
            self.system = self.scheme.system(State(time=stage.time))
        rhs = (
            self.system.rhs
            if self.scheme.matrix_varies
            else -self.scheme.residual(State(time=stage.time))
        )
        solver = self.solver(stage.tau)
        state = solver.solve(rhs + load + self.system.mass @ start / stage.tau, guess)
        self.residual = max(self.residual, solver.residual)
        self.iterations = max(self.iterations, solver.iterations)
        return state

    def _nonlinear(
        self, start: Floats, stage: Stage, guess: Floats, load: Floats | float
    ) -> Floats:
        def state(values: Floats) -> State:
            return State(values, (values - start) / stage.tau, stage.time)

        def jacobian(values: Floats) -> System:
            self.system, self._solvers = self.scheme.system(state(values)), {}
            return self.system.shifted(1 / stage.tau)

        key = _rounded(stage.tau)
        settings = Solver(self._settings.name, min(100 * self._settings.tolerance, 1e-2))
        newton = self._newtons.get(key) or Newton(self.scheme.width, settings, lazy=True)
        self._newtons = dict([*self._newtons.items()][-1:]) | {key: newton}
        try:
            values = newton.solve(
                lambda u: self.scheme.residual(state(u)) - load, jacobian, guess, 12
            )
        except ArithmeticError:
            del self._newtons[key]
            raise
        assert newton.inverse is not None
        self._solvers[key], self.name = newton.inverse, newton.inverse.name
        return values


def _rounded(tau: float) -> float:
    return float(f"{tau:.11e}")
