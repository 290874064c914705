"""The weak form of a problem: ∫ F·∇φ + S φ = ∮ n·F φ for the hat φ of each node."""

from collections.abc import Iterator
from functools import cached_property
from time import perf_counter

import numpy as np
from scipy.sparse import diags_array

from drbfpu.arrays import Floats, Indices
from drbfpu.errors import BlowUpError
from drbfpu.formula.algebra import multiply, subtract
from drbfpu.formula.program import Program
from drbfpu.formula.tree import Node
from drbfpu.geometry.cells.cells import Cells
from drbfpu.linalg.system import EQUATION, LowOrder, Rows, System
from drbfpu.methods.approximant import Approximant
from drbfpu.methods.settings import MAX_DEGREE, Settings
from drbfpu.model.elasticity import CELL_SIZE, pressures
from drbfpu.model.events import events, telling_times
from drbfpu.model.law import Law, require_effect
from drbfpu.model.method import Method
from drbfpu.model.problem import Statement
from drbfpu.runtime import clock
from drbfpu.schemes.interface import State
from drbfpu.schemes.weak.borders import FREE, Borders, Kind
from drbfpu.schemes.weak.cutting import cut_cells
from drbfpu.schemes.weak.field import WeakField
from drbfpu.schemes.weak.hats import add_tested
from drbfpu.schemes.weak.integrand import Integrand, varies_in_time
from drbfpu.schemes.weak.low_order import Edges, LowOrderForm
from drbfpu.schemes.weak.point_sources import point_integrals
from drbfpu.schemes.weak.soundness import require_capacity, require_moduli, sign_of
from drbfpu.schemes.weak.space import Samples, Space
from drbfpu.schemes.weak.stabilisation import volume_integrand
from drbfpu.schemes.weak.states import EXACT, GUESS, INITIAL, nodal, trees_of

_CELLS_AT_ONCE = 20_000
_NO_BUBBLES = np.empty((0, 1))


class Weak:
    """`fixed[point, unknown]` marks the rows that give a value in place of an equation."""

    resonance_margin = 1e-4  # beyond it the estimate tells what a near resonance does

    def __init__(self, problem: Statement, settings: Settings, cells: Cells) -> None:
        self.problem, self.settings, self.seconds = problem, settings, dict[str, float]()
        require_effect(problem)
        for index, material in enumerate(problem.materials):
            if index not in cells.regions:
                raise problem.fault(
                    f"material {index}",
                    f"The region of the material '{material.name or index + 1}' holds no point: it "
                    "is outside the domain, or under earlier materials. Move it, or list it first.",
                )
        self.laws = {int(region): Law(problem, int(region)) for region in np.unique(cells.regions)}
        self.calculus = next(iter(self.laws.values())).calculus
        self.width = len(self.calculus.unknowns)
        self.linear = all(law.is_linear(law.all_trees()) for law in self.laws.values())
        with clock(self.seconds, "cover"):
            self.space = Space(cells, settings, problem.axisymmetric)
            self.edges = Edges(self.space)
        with clock(self.seconds, "data"):
            self.events = events(self.laws.values()) if problem.time else np.empty(0)
            times = telling_times(problem, self.events)
            self.borders = Borders(self.space, self.laws, times)
            self._orient(times[-1])
            self._lay_out(times)
        self.linear = all(integrand.linear for integrand, _ in self.integrals)
        self.matrix_varies = any(
            varies_in_time(
                own.law, [tree for partials in own.partials for tree in partials.values()]
            )
            for own, _ in self.integrals
        )
        if self.matrix_varies or not self.linear:
            self.space.approximant.keep_factors()
        self._loads: dict[int, Floats] = {}

    def _centres(self, region: int) -> Samples:
        pieces = self.space.pieces(region)
        return self.space.inside(
            pieces.take(slice(None, None, len(pieces.parents) // 20_000 + 1)),
            -self.space.degree + 1,
        )

    def _orient(self, time: float) -> None:
        """Check the coefficients, and turn each equation so that it diffuses."""
        problem, laws = self.problem, self.laws
        centres = {region: self._centres(region) for region in laws}
        state = State(None if self.linear else self.guess(), None, time)
        for region, law in laws.items():
            if problem.elasticity:
                require_moduli(law, centres[region])
            if problem.time:
                require_capacity(law, centres[region], state)
        signs = [sign_of(name, laws, centres, state, self.linear) for name in problem.equations]
        self.conducts = 0 not in signs
        signs = [sign or 1.0 for sign in signs]
        self.sign = signs[0] if signs else 1.0
        if -1 in signs:
            laws.update({region: Law(problem, region, signs) for region in laws})
        self.integrands = {
            region: volume_integrand(laws[region], centres[region]) for region in laws
        }

    def _lay_out(self, times: list[float]) -> None:
        space, cells, count = self.space, self.space.simplices, len(self.problem.unknowns)
        self.fixed = np.ones((len(cells.points), self.width), bool)
        self.fixed[:, :count] = self.borders.fixed != FREE
        for column, region in enumerate(pressures(self.problem).values(), count):
            self.fixed[cells.corners[cells.regions == region], column] = False
        if self.problem.elasticity:
            self.fixed[self.borders.on_axis, 0] = True
        self.pieces, self.unresolved = cut_cells(space, self.laws, self.fixed, times)
        self.integrals: list[tuple[Integrand, Samples]] = []
        for region, integrand in self.integrands.items():
            both = space.inside(self.pieces[region]), space.slivers(region)
            self.integrals += [(integrand, samples) for samples in both if len(samples.points)]
        for kind, _, samples in self.borders.sampled:
            trees = {
                (a, 0): multiply(-1, tree)
                for a, tree in enumerate(self.inflows(kind))
                if not kind.idle[a]
            }
            self.integrals.append((Integrand(self.laws[kind.region], trees), samples))
        self._sources = point_integrals(space, self.laws)

    def inflows(self, kind: Kind) -> list[Node]:
        """n·F for each unknown."""
        law, rules = self.laws[kind.region], self.problem.rules
        return [
            law.outward(name) if valued else law.inflow(name, rules[entry][name])
            for name, entry, valued in zip(
                self.problem.unknowns, kind.entries, kind.valued, strict=True
            )
        ]

    def test(
        self, integrand: Integrand, samples: Samples, state: State, hats: Floats,
        bubbles: Floats = _NO_BUBBLES,
    ) -> None:  # fmt: skip
        """Add an integral against each hat, and each bubble."""
        if integrand.trees:
            add_tested(
                samples.tests,
                *integrand.densities(samples, state),
                self.edges.mesh.pairs,
                hats,
                bubbles,
            )

    def tested(self, finer: int) -> Iterator[tuple[Integrand, Samples]]:
        """The integrals with a finer rule in the cells, a few at a time."""
        for region, pieces in self.pieces.items():
            for start in range(0, len(pieces.parents), _CELLS_AT_ONCE):
                some = pieces.take(slice(start, start + _CELLS_AT_ONCE))
                yield self.integrands[region], self.space.inside(some, finer)
        yield from (integral for integral in self.integrals if integral[1].means is None)

    def test_point_sources(
        self, time: float | None, hats: Floats, bubbles: Floats = _NO_BUBBLES
    ) -> None:
        for integrand, samples in self._sources:
            self.test(integrand, samples, State(time=time), hats, bubbles)

    def residual(self, state: State) -> Floats:
        residual = np.zeros(self.fixed.shape)
        resting = self.linear and state.values is None and state.rates is None
        for index, (integrand, samples) in enumerate(self.integrals):
            if not resting or varies_in_time(integrand.law, list(integrand.loads.values())):
                self.test(integrand, samples, state, residual)
            elif integrand.loads:
                if index not in self._loads:
                    self._loads[index] = np.zeros_like(residual)
                    self.test(integrand, samples, state, self._loads[index])
                residual += self._loads[index]
        self.test_point_sources(state.time, residual)
        values = (
            np.zeros_like(residual)
            if state.values is None
            else state.values.reshape(residual.shape).copy()
        )
        values[:, : len(self.problem.unknowns)] -= self.borders.values(state.time)
        return np.where(self.fixed, values, residual).ravel()

    def system(self, state: State, mass: bool = True) -> System:
        start, seconds, approximant = perf_counter(), dict(self.seconds), self.space.approximant
        before, matrices, low = sum(seconds.values()), [], []
        for by_rates in (False, True):
            with clock(seconds, "data"):
                forms = [
                    (s, own.bilinear(s, state, by_rates))
                    for own, s in self.integrals
                    if own.partials[by_rates]
                ]
            low.append(LowOrderForm(self.edges, self.width, forms))
            if mass or not by_rates:
                with clock(seconds, "local"):
                    integrals = [(samples.visits, samples.tests, form) for samples, form in forms]
                    matrices.append(approximant.matrix(integrals, self.fixed, float(not by_rates)))
        self.stiffness, self.storage = low
        free = ~self.fixed.ravel()
        if not mass:
            matrices.append(
                diags_array(
                    np.repeat(self._integrate(Node(1.0), State()), self.width) * free
                ).tocsr()
            )
        with clock(seconds, "data"):
            rhs = -self.residual(state)
        points = np.repeat(self.space.simplices.points, self.width, axis=0)
        conditions = np.where(self.fixed, len(self.problem.boundary), EQUATION)
        given = self.borders.fixed != FREE
        conditions[:, : given.shape[1]][given] = self.borders.fixed[given]
        normals = np.zeros_like(points)
        normals[: len(self.problem.nodes) * self.width] = np.repeat(
            self.problem.nodes.normals, self.width, axis=0
        )
        rows = Rows(points, normals, conditions.ravel(), np.arange(len(points)) // self.width)
        upwinded = not self.problem.elasticity and any(
            CELL_SIZE in Program(list(own.trees.values())).variables
            for own in self.integrands.values()
        )
        definite = not upwinded and not any(self.stiffness.feedback())
        count = len(self.problem.unknowns)
        low_order = LowOrder(
            self.stiffness.matrix,
            self.storage.matrix,
            self.width,
            count * bool(self.problem.elasticity),
            definite,
        )
        seconds["collect"] = perf_counter() - start + before - sum(seconds.values())
        settings = self.settings.as_options()
        return System(
            matrices[0],
            rhs,
            points,
            len(points),
            rows,
            matrices[1],
            settings,
            approximant.work,
            seconds,
            low_order,
        )

    def feedback(self, time: float | None) -> float:
        if not hasattr(self, "stiffness"):
            self.system(State(time=time), mass=False)
        inside, rim = self.stiffness.feedback()
        return inside + rim * (rim + np.pi / np.ptp(self.space.simplices.points, axis=0).max())

    def at_degree(self, degree: int) -> "Weak":
        settings = Method(recipe="weak", degree=degree).resolved(self.problem.dim)
        return Weak(self.problem, settings, self.space.cells)

    def _state(self, kind: str, time: float | None) -> Floats:
        cells = self.space.simplices
        values = np.zeros((len(cells.points), self.width))
        if kind == GUESS:
            counts = np.maximum((self.borders.fixed != FREE).sum(axis=0), 1)
            values[:, : len(counts)] = self.borders.values(None).sum(axis=0) / counts
        return nodal(self.laws, cells, kind, time, values)

    def initial(self) -> Floats:
        return self._state(INITIAL, 0.0)

    def guess(self) -> Floats:
        """Where Newton's method starts: by default at the mean of each unknown's fixed values."""
        return self.initial() if self.problem.time else self._state(GUESS, None)

    def exact(self, time: float | None) -> Floats:
        return self._state(EXACT, time)

    def initial_defect(self, values: Floats) -> Floats | None:
        """The heat that the nodal values miss, if the initial state may jump between them."""
        if len(self.laws) == 1 and not any(own.kinds.any() for own in self.pieces.values()):
            return None
        defect = np.zeros(self.fixed.shape)
        for integrand, samples in self.integrals:
            law, trees = integrand.law, {}
            for name, tree in trees_of(law, INITIAL).items() if samples.normals is None else ():
                missed = multiply(law.capacities[name], subtract(tree, Node(name)))
                trees[self.problem.unknowns.index(name), 0] = missed
            self.test(Integrand(law, trees), samples, State(values, None, 0.0), defect)
        defect[self.fixed] = 0
        heat = np.abs(self.storage.matrix.diagonal()).reshape(defect.shape) * np.ptp(values)
        return defect.ravel() if (np.abs(defect) > 1e-6 * heat.mean(axis=0)).any() else None

    @property
    def data_vary(self) -> bool:
        """Whether anything depends on time."""
        return any(varies_in_time(law, law.all_trees()) for law in self.laws.values())

    @cached_property
    def higher(self) -> Approximant:
        """Patches of two degrees more, for estimates."""
        degree = min(self.settings.degree + 2, MAX_DEGREE)
        settings = Method(recipe="weak", degree=degree).resolved(self.space.dim)
        return Approximant(self.space.simplices, settings)

    def admit(self, values: Floats, time: float) -> None:
        if not np.abs(values).max() < 1e150:
            raise BlowUpError(
                f"The run blew up at t = {time:.4g}. Check the signs of the operator and fluxes."
            )

    def _integrate(self, tree: Node, state: State) -> Floats:
        """The tree against each hat, over the whole body."""
        totals = np.zeros(self.fixed.shape)
        for integrand, samples in self.integrals:
            if samples.normals is None:
                self.test(Integrand(integrand.law, {(0, 0): tree}), samples, state, totals)
        return totals[:, 0]

    def centre(self, values: Floats, pieces: list[Indices]) -> None:
        own, volumes = (
            self._integrate(Node(head), State(values)) for head in (self.problem.unknowns[0], 1.0)
        )
        for piece in pieces:
            values[piece] -= own[piece].sum() / volumes[piece].sum()

    def field(self, values: Floats) -> WeakField:
        formulas = {region: law.derived for region, law in self.laws.items()}
        constants = {region: law.constants for region, law in self.laws.items()}
        return WeakField(
            self.problem.nodes, self.space.simplices, self.settings, self.calculus,
            self.problem.unknowns, values.reshape(-1, self.width), formulas, constants,
            self.space.approximant,
        )  # fmt: skip
