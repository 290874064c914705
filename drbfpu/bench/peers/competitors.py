"""Who competes, and what an adapter must offer.

An adapter is a module with three functions:

    rates(settings) -> Rates           how error and time should change with size
    prepare(problem, size, settings)   nodes or a mesh with about `size` unknowns; timed apart
    solve(problem, prepared, settings, solver) -> Answer      the timed part

One that enters the whole tasks also has these, all of which is timed:

    solve_part(part, path, settings, solver) -> Answer
    solve_request(task, accuracy, settings, solver) -> Answer

Scoring happens outside the adapter.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from importlib import import_module
from time import perf_counter
from types import ModuleType
from typing import Any

from drbfpu.arrays import Floats
from drbfpu.bench.peers.distributions import version
from drbfpu.errors import InputError, require_choice

Settings = dict[str, Any]
# Of each scheme of the peers: the settings that must be given, then those that may be.
Keys = tuple[tuple[str, ...], tuple[str, ...]]
_GHOSTS = ("ghosts", "ghost_distance")
_LOCAL: Keys = (("kernel", "degree"), ("stencil", "neighbours", "tolerance", *_GHOSTS))
_MULTIQUADRIC: Keys = (("shape",), _GHOSTS)
_HERMITE: Keys = (("kernel", "shape"), ("ghosts",))
_ELEMENTS: Keys = (("cell", "degree"), ("quadrature", "tolerance"))
_NETGEN = ("cell", "curvaturesafety", "halves", "fineness", "maxh", "optsteps3d", "curve")
_NGSOLVE: Keys = (("degree",), (*_NETGEN, "tolerance", "safety", "marking"))
DENSE = "dense"  # the solver of the schemes that have a `shape`: LAPACK's LU


@dataclass(frozen=True)
class Competitor:
    """An adapter, the distribution that it needs, and the settings that make it this entry."""

    adapter: str
    distribution: str
    family: str  # ours, meshfree or elements
    schemes: tuple[Keys, ...] = ()
    fixed: Settings = field(default_factory=dict)
    warm_up_size: int = 2000  # off the ladder of sizes, so that no reported node set is the first
    solvers: tuple[str, ...] = ()  # its own, if it does not use the shared ones

    def load(self) -> ModuleType:
        return import_module(f"drbfpu.bench.peers.adapters.{self.adapter}")

    def check(self, settings: Settings, solvers: list[str]) -> None:
        """Refuse misspelt settings and solvers without importing the competitor."""
        if self.family == "ours":
            from drbfpu.linalg.settings import Solver
            from drbfpu.model.method import Method

            keys = [entry.name for entry in fields(Method) if entry.name not in self.fixed]
            for key in settings:
                require_choice("setting", key, [*keys, "tolerance", "count", "accuracy"])
            Method(**self.fixed, **{key: settings[key] for key in keys if key in settings})
            for solver in solvers:
                Solver(solver)
            return
        from drbfpu.bench.peers.solvers import SOLVERS  # SciPy is slow to import

        required, optional = max(self.schemes, key=lambda keys: len({*keys[0]} & {*settings}))
        for key in settings:
            require_choice("setting", key, required + optional)
        if missing := [key for key in required if key not in settings]:
            raise InputError(f"A setting of {self.distribution} lacks '{missing[0]}'. Add it.")
        require_choice("ghosts", settings.get("ghosts", "neumann"), ("neumann", "all"))
        for solver in solvers:
            require_choice("solver", solver, self.solvers or [*SOLVERS, DENSE])


OURS, WEAK = "d-rbf-pu", "d-rbf-pu-weak"
COMPETITORS = {
    **{
        name + suffix: Competitor("ours", "drbfpu", "ours", fixed={"name": name, "recipe": recipe})
        for suffix, recipe in (("", "robust"), ("-weak", "weak"))
        for name in (OURS, "rbf-pu", "rbf-fd")
    },
    "ngsolve": Competitor(
        "ngsolve", "ngsolve", "elements", (_NGSOLVE,), solvers=("sparsecholesky", "bddc")
    ),
    "treverhines-rbf": Competitor("treverhines", "treverhines-rbf", "meshfree", (_LOCAL,)),
    "treverhines-rbf-global": Competitor(
        "treverhines_global", "treverhines-rbf", "meshfree", (_MULTIQUADRIC,), warm_up_size=250
    ),
    "rbflab": Competitor("rbflab", "rbflab", "meshfree", (_LOCAL, _HERMITE), warm_up_size=100),
    "scikit-fem": Competitor("scikit_fem", "scikit-fem", "elements", (_ELEMENTS,)),
    "scikit-fem-batched": Competitor(
        "scikit_fem", "scikit-fem", "elements", (_ELEMENTS,), fixed={"batched": True}
    ),
}


def family(name: str) -> tuple[str, ...]:
    return tuple(key for key, entry in COMPETITORS.items() if entry.family == name)


def needs_exact(settings: Settings) -> bool:
    """A shape parameter has a narrow best range, which only the true error shows."""
    return "shape" in settings


def peer_versions() -> dict[str, str]:
    """Of the peers and their optional solver."""
    names = [entry.distribution for entry in COMPETITORS.values() if entry.family != "ours"]
    return {name: version(name) or "not installed" for name in (*names, "pypardiso")}


def installed(competitor: str) -> bool:
    entry = COMPETITORS[competitor]
    return entry.family == "ours" or version(entry.distribution) is not None


@dataclass(frozen=True)
class Rates:
    """Nominal powers: of the spacing in the error, and of the size in the time."""

    order: float
    time_power: float = 1.1


class Phases(dict[str, float]):
    """Seconds by phase. Names start with 'setup' or 'solve'."""

    @contextmanager
    def timing(self, name: str) -> Iterator[None]:
        start = perf_counter()
        yield
        self[name] = self.get(name, 0.0) + perf_counter() - start


@dataclass(frozen=True)
class Answer:
    """A discrete solution. `evaluate` gives its values at any points, once the clock is off."""

    evaluate: Callable[[Floats], Floats]
    nodes: int
    nonzeros: int
    phases: dict[str, float]
